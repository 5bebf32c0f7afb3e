package io.queuecast.horizon.transform;

import io.queuecast.horizon.Start;
import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.numerics.ComplexMatrix;
import io.queuecast.numerics.Matrices;
import io.queuecast.queue.solver.Completions;
import io.queuecast.traffic.marked.MarkedTraffic;
import org.apache.commons.math3.complex.Complex;
import org.ejml.simple.SimpleMatrix;

/**
 * The losses of a MAP/MAP/1/K queue as a Markov renewal process. They all happen at the full
 * buffer, so only the phases carry over from one to the next. Time is discounted at the rate s, and
 * each counted arrival is weighted by w.
 *
 * <p>A stationary start needs no sum over the levels. The process gets two layers: the first is the
 * queue in its long run, fed at its two ends, and it sheds into the second, which is the period.
 */
final class LossRenewal {
  /**
   * The transforms at one point.
   *
   * @param first from the start to the first loss, by phase
   * @param next from one loss to the next
   */
  record Transforms(ComplexMatrix first, ComplexMatrix next) {}

  private final ContinuousQueue link;
  private final int capacity;
  private final ComplexMatrix identity;
  private final ComplexMatrix zero;
  private final ComplexMatrix idle;
  private final ComplexMatrix busy;
  private final ComplexMatrix counted;
  private final ComplexMatrix others;
  private final ComplexMatrix down;
  private final SimpleMatrix freshService;

  /** The stationary vectors of the empty and the full level. */
  private final ComplexMatrix empty;

  private final ComplexMatrix full;

  LossRenewal(ContinuousQueue link) {
    this.link = link;
    capacity = link.capacity;
    MarkedTraffic service = link.completions();
    SimpleMatrix stages = SimpleMatrix.identity(service.phases());
    SimpleMatrix phases = SimpleMatrix.identity(link.traffic.phases());
    idle = ComplexMatrix.of(link.traffic.batch(0).kron(stages));
    busy = idle.plus(ComplexMatrix.of(phases.kron(service.batch(0))));
    counted = ComplexMatrix.of(link.countedArrivals().kron(stages));
    others =
        ComplexMatrix.of(
            link.traffic.sum(mark -> link.counted.test(mark.stream()) ? 0 : 1).kron(stages));
    down = ComplexMatrix.of(phases.kron(service.batch(1)));
    freshService = Completions.fresh(service);
    int n = idle.rows();
    identity = ComplexMatrix.identity(n);
    zero = ComplexMatrix.zeros(n, n);
    // A second layer that only rises carries out at the top all the time spent between the ends.
    ComplexMatrix up = counted.plus(others);
    LevelSegment inner = twoLayers(identity, zero, zero.minus(identity), identity, zero);
    LevelSegment plain = inner.layers(0, 0);
    SimpleMatrix ends =
        idle.plus(up.times(plain.reflectBelow()))
            .real()
            .concatColumns(up.times(plain.passUp()).real())
            .concatRows(
                down.times(plain.passDown())
                    .real()
                    .concatColumns(busy.plus(up).plus(down.times(plain.reflectAbove())).real()));
    SimpleMatrix law = Matrices.row(Matrices.stationary(ends));
    ComplexMatrix atEmpty = ComplexMatrix.of(law.cols(0, n));
    ComplexMatrix atFull = ComplexMatrix.of(law.cols(n, 2 * n));
    LevelSegment shed = inner.layers(0, 1);
    Complex total =
        atEmpty
            .times(up)
            .times(shed.passUp())
            .plus(atFull.times(down).times(shed.reflectAbove()))
            .sum()
            .add(1);
    empty = atEmpty.times(total.reciprocal());
    full = atFull.times(total.reciprocal());
  }

  /**
   * The levels between the ends: the long run, what it sheds in place and upwards, and the period.
   */
  private LevelSegment twoLayers(
      ComplexMatrix shed,
      ComplexMatrix shedUp,
      ComplexMatrix local,
      ComplexMatrix up,
      ComplexMatrix falls) {
    return LevelSegment.level(
            ComplexMatrix.triangular(busy, shed, local),
            ComplexMatrix.triangular(counted.plus(others), shedUp, up),
            ComplexMatrix.triangular(down, zero, falls))
        .times(capacity - 1);
  }

  /**
   * The transforms from a start.
   *
   * @param atArrival whether a stationary period begins with a counted packet, or at any time
   */
  Transforms at(Complex s, Complex w, Start start, boolean atArrival) {
    ComplexMatrix lost = counted.times(w);
    ComplexMatrix up = others.plus(lost);
    ComplexMatrix local = busy.plus(s.negate(), identity);
    LevelSegment bottom = LevelSegment.level(idle.plus(s.negate(), identity), up, zero);
    LevelSegment top = LevelSegment.level(local.plus(others), lost, down);
    if (!start.isStationary()) {
      int level = (int) Math.min(capacity, Math.rint(start.packets()));
      ComplexMatrix phase =
          ComplexMatrix.of(
              Matrices.row(start.phaseOr(link.traffic::stationary)).kron(freshService));
      LevelSegment one = LevelSegment.level(local, up, down);
      LevelSegment lower = bottom.below(one.times(Math.max(0, level - 1)));
      LevelSegment upper = one.times(capacity - Math.max(1, level)).below(top);
      LevelSegment whole = lower.below(upper);
      return new Transforms(
          level == 0
              ? phase.times(whole.passUp())
              : phase.times(lower.crossingsInto(upper)).times(upper.passUp()),
          whole.reflectAbove());
    }
    ComplexMatrix shed = atArrival ? zero : identity;
    ComplexMatrix shedUp = atArrival ? lost.times(new Complex(1 / link.countedRate())) : zero;
    LevelSegment inner = twoLayers(shed, shedUp, local, up, down);
    LevelSegment across = inner.layers(0, 1);
    LevelSegment period = inner.layers(1, 1);
    ComplexMatrix rising = empty.times(counted.plus(others));
    ComplexMatrix falling = full.times(down);
    ComplexMatrix opened = empty.times(shedUp);
    ComplexMatrix intoTop =
        full.times(shed)
            .plus(rising.times(across.passUp()))
            .plus(falling.times(across.reflectAbove()))
            .plus(opened.times(period.passUp()));
    ComplexMatrix intoBottom =
        empty
            .times(shed)
            .plus(rising.times(across.reflectBelow()))
            .plus(falling.times(across.passDown()))
            .plus(opened.times(period.reflectBelow()));
    LevelSegment whole = bottom.below(period).below(top);
    return new Transforms(
        full.times(shedUp)
            .plus(intoTop.times(whole.reflectAbove()))
            .plus(intoBottom.times(whole.passUp())),
        whole.reflectAbove());
  }

  /** The transform of the rest of an interval, whatever is lost in it, as a column. */
  ComplexMatrix rest(Complex s, Complex w) {
    return identity
        .times(s)
        .minus(idle)
        .minus(others)
        .plus(w.negate(), counted)
        .inverse()
        .times(ComplexMatrix.of(Matrices.ones(identity.rows())));
  }
}
