package io.queuecast.fit;

/** How work arrives within a slot, which decides how likely each amount of it is in a phase. */
public enum Shape {
  /** Packets through the slot: a Poisson count of quanta. This is the MMPP. */
  SPREAD("mmpp"),

  /** One batch a slot, of normal size. This is the D-BMAP. */
  BATCH("dbmap");

  private final String model;

  Shape(String model) {
    this.model = model;
  }

  /** The model's name, as in a configuration. */
  public String model() {
    return model;
  }
}
