package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PaceTest {
  @Test
  void onlyAPartnerThatKeepsFailingIsTriedOnceASecondUntilItIsBack() {
    Pace pace = new Pace(Setup.none());
    Instant now = Instant.now();

    assertThat(Stream.generate(() -> pace.failed("down", now)).limit(19))
        .containsOnly(Duration.ZERO);
    assertThat(Stream.generate(() -> pace.failed("down", now).toSeconds()).limit(3))
        .as("three consumers at once")
        .containsExactly(1L, 2L, 3L);
    assertThat(pace.failed("down", now.plusSeconds(60))).isEqualTo(Duration.ofSeconds(1));
    assertThat(pace.failed("other", now)).isZero();
    pace.succeeded("down");
    assertThat(pace.failed("down", now)).isZero();
  }
}
