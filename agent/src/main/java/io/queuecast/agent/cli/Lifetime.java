package io.queuecast.agent.cli;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Closes what a long-running command opened, last first, on return or on Ctrl-C. */
final class Lifetime implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  private volatile boolean over;

  Lifetime() {
    Runtime.getRuntime().addShutdownHook(new Thread(this::close, "queuecast-shutdown"));
  }

  /** Opens something. A Ctrl-C meanwhile waits for it, so that nothing is left half-made. */
  synchronized <T extends AutoCloseable> T open(Callable<T> opener) throws Exception {
    while (over) {
      wait(); // The JVM is on its way out.
    }
    T resource = opener.call();
    opened.push(resource);
    return resource;
  }

  /** Runs an action on what is open and returns true, unless it has been closed. */
  synchronized boolean whileOpen(Runnable action) {
    if (!over) {
      action.run();
    }
    return !over;
  }

  @Override
  public void close() {
    over = true;
    synchronized (this) {
      while (!opened.isEmpty()) {
        try {
          opened.pop().close();
        } catch (Exception e) {
          LOG.warn("while stopping: {}", e.toString());
        }
      }
    }
  }
}
