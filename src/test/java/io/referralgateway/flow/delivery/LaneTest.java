package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Ticker;
import io.referralgateway.partner.Partner;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LaneTest {
  private final AtomicLong nanos = new AtomicLong();
  private final AtomicInteger ids = new AtomicInteger();

  private Lane lane(int limit, boolean limitedByPartner) {
    Ticker clock =
        new Ticker() {
          @Override
          public long read() {
            return nanos.get();
          }
        };
    return new Lane(
        Partner.unlistedSenders(), limit, limitedByPartner, Duration.ofSeconds(1), clock);
  }

  private Lane.Place begin(Lane lane) {
    return lane.add("delivery-" + ids.incrementAndGet()).orElseThrow();
  }

  private void tryOnce(Lane lane, Duration answer, Consumer<Lane.Place> outcome) {
    Lane.Place place = begin(lane);
    assertThat(place.awaitTurn()).isTrue();
    nanos.addAndGet(answer.toNanos());
    outcome.accept(place);
    place.end();
  }

  @Test
  void moreAreWrittenThanSentOnlyWhileThePartnerAnswersQuickly() {
    Lane lane = lane(2, true);
    assertThat(lane.room()).isEqualTo(2);
    tryOnce(lane, Duration.ofMillis(5), Lane.Place::sent);
    assertThat(lane.room()).isGreaterThan(2);
    tryOnce(lane, Duration.ofSeconds(1), Lane.Place::sent);
    assertThat(lane.room()).isEqualTo(2);
    tryOnce(lane, Duration.ofMillis(5), Lane.Place::sent);
    tryOnce(lane, Duration.ofMillis(5), Lane.Place::failed);
    assertThat(lane.room()).isEqualTo(2);
  }

  @Test
  void turnsGoInOrderAndOneThatWaitsInVainGivesUp() {
    Lane lane = lane(1, true);
    List<Lane.Place> places = Stream.generate(() -> begin(lane)).limit(3).toList();
    assertThat(lane.add(places.get(0).deliveryId())).isEmpty();

    assertThat(places.get(0).awaitTurn()).isTrue();
    places.get(0).sent();
    assertThat(places.get(2).awaitTurn()).isFalse();
    assertThat(places.get(1).awaitTurn()).isTrue();
  }

  @Test
  void onlyAPartnerThatKeepsFailingIsTriedOnceASecondUntilItIsBack() {
    Lane lane = lane(4, false);
    IntStream.range(0, 19).forEach(n -> tryOnce(lane, Duration.ZERO, Lane.Place::failed));
    assertThat(lane.room()).isEqualTo(4);

    tryOnce(lane, Duration.ZERO, Lane.Place::failed);
    assertThat(lane.room()).isZero();
    nanos.addAndGet(Duration.ofMinutes(1).toNanos());
    assertThat(lane.room()).isOne();

    tryOnce(lane, Duration.ZERO, Lane.Place::sent);
    assertThat(lane.room()).isEqualTo(4);
  }

  @Test
  void failingPartnersAndBacklogsLeaveWorkersForEveryOtherPartner() {
    Lane failing = lane(4, false);
    tryOnce(failing, Duration.ZERO, Lane.Place::failed);
    Lane atWork = lane(4, false);
    begin(atWork);
    List<Lane> lanes = List.of(failing, atWork, lane(4, false));
    IntFunction<List<Boolean>> admitted =
        busy -> lanes.stream().map(lane -> DeliveryWorkers.mayBegin(lane, busy)).toList();

    assertThat(admitted.apply(249)).containsExactly(true, true, true);
    assertThat(admitted.apply(250)).containsExactly(false, true, true);
    assertThat(admitted.apply(500)).containsExactly(false, false, true);
    assertThat(admitted.apply(1000)).containsExactly(false, false, false);
  }
}
