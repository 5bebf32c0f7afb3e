package io.queuecast.forecast.input;

import java.util.Arrays;

/**
 * Sorts row numbers in arrays that it keeps. The JDK sorts by a comparator only what is boxed. It
 * merges the runs that are already in order, so arrivals in long batches take nearly linear time.
 */
final class MergeSort {
  /** A strict order on rows. */
  interface Order {
    boolean before(int a, int b);
  }

  private final Order order;
  private int[] rows = {};
  private int[] scratch = {};
  private int[] runEnds = new int[8];

  MergeSort(Order order) {
    this.order = order;
  }

  /**
   * The rows from 0 up to a count, in order, at the start of an array that the next call reuses.
   */
  int[] of(int count) {
    rows = rows.length < count ? new int[count + count / 4] : rows;
    int runs = 0;
    for (int row = 0; row < count; row++) {
      rows[row] = row;
      if (row + 1 == count || order.before(row + 1, row)) {
        runEnds = runs == runEnds.length ? Arrays.copyOf(runEnds, 2 * runs) : runEnds;
        runEnds[runs++] = row + 1;
      }
    }
    scratch = runs > 1 && scratch.length < count ? new int[rows.length] : scratch;
    merge(0, runs);
    return rows;
  }

  private void merge(int firstRun, int endRun) {
    if (endRun - firstRun < 2) {
      return;
    }
    int middleRun = (firstRun + endRun) >>> 1;
    merge(firstRun, middleRun);
    merge(middleRun, endRun);
    int middle = runEnds[middleRun - 1];
    int end = runEnds[endRun - 1];
    int from = firstAfter(rows[middle], firstRun == 0 ? 0 : runEnds[firstRun - 1], middle);
    System.arraycopy(rows, from, scratch, from, middle - from);
    for (int left = from, right = middle, at = from; left < middle; at++) {
      rows[at] =
          right < end && order.before(rows[right], scratch[left]) ? rows[right++] : scratch[left++];
    }
  }

  /** Where a row belongs in a sorted range. What lies before that need not move. */
  private int firstAfter(int row, int from, int to) {
    int low = from;
    for (int high = to; low < high; ) {
      int middle = (low + high) >>> 1;
      if (order.before(row, rows[middle])) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
}
