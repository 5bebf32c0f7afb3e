/** Benchmarks. Each target is a ratio of two figures from one run, so it holds on any machine. */
@NullMarked
package io.queuecast.benchmarks;

import org.jspecify.annotations.NullMarked;
