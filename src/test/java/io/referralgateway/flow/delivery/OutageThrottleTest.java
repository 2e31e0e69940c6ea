package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class OutageThrottleTest {
  @Test
  void onlyAPartnerThatKeepsFailingIsTriedOnceASecondUntilItIsBack() {
    OutageThrottle throttle = new OutageThrottle(Setup.none());
    Instant now = Instant.now();

    assertThat(Stream.generate(() -> throttle.failed("down", now)).limit(19))
        .containsOnly(Duration.ZERO);
    assertThat(Stream.generate(() -> throttle.failed("down", now).toSeconds()).limit(3))
        .as("three consumers at once")
        .containsExactly(1L, 2L, 3L);
    assertThat(throttle.failed("down", now.plusSeconds(60))).isEqualTo(Duration.ofSeconds(1));
    assertThat(throttle.failed("other", now)).isZero();
    throttle.succeeded("down");
    assertThat(throttle.failed("down", now)).isZero();
  }
}
