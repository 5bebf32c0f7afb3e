package io.queuecast.network;

/** A network has no steady state, or lies outside what a method covers. The message says why. */
public class UnsolvableException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  public UnsolvableException(String message) {
    super(message);
  }
}
