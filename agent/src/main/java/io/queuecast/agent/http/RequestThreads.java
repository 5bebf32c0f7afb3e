package io.queuecast.agent.http;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/**
 * A thread for each request, so that slow clients hold up no other. The JDK's server reads and
 * writes on those threads. Past a limit, the one that has waited longest for its client is
 * interrupted, which closes that connection.
 */
final class RequestThreads implements Executor, AutoCloseable {
  static final int MOST_WAITING = 200;

  private final ExecutorService threads =
      Executors.newCachedThreadPool(task -> new Thread(task, "queuecast-http"));
  private final Set<Thread> waiting = new LinkedHashSet<>();

  @Override
  public void execute(Runnable exchange) {
    threads.execute(
        () -> {
          waitForClient();
          try {
            exchange.run();
          } finally {
            stopWaiting();
          }
        });
  }

  /** Does a request's own work, during which it is not interrupted. */
  <T> T working(Supplier<T> work) {
    stopWaiting();
    try {
      return work.get();
    } finally {
      waitForClient();
    }
  }

  private synchronized void waitForClient() {
    waiting.add(Thread.currentThread());
    if (waiting.size() > MOST_WAITING) {
      Thread oldest = waiting.iterator().next();
      waiting.remove(oldest);
      oldest.interrupt();
    }
  }

  private synchronized void stopWaiting() {
    if (!waiting.remove(Thread.currentThread())) {
      Thread.interrupted(); // It was chosen just as its client finished.
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
