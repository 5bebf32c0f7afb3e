package io.queuecast.fit;

/** How work arrives within a slot, which decides how likely each amount of it is in a phase. */
public enum Shape {
  /** Packets through the slot: a Poisson count of quanta. This is the MMPP. */
  SPREAD("mmpp", 8),

  /** One batch a slot, of normal size. This is the D-BMAP. */
  BATCH("dbmap", 6);

  private final String model;
  final int mostPhases;

  Shape(String model, int mostPhases) {
    this.model = model;
    this.mostPhases = mostPhases;
  }

  /** The model's name, as in a configuration. */
  public String model() {
    return model;
  }
}
