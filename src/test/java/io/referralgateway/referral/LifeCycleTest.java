package io.referralgateway.referral;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LifeCycleTest {
  @ParameterizedTest
  @CsvSource({
    "RECIPIENT, REQUESTED, ACCEPTED, true", "RECIPIENT, REQUESTED, COMPLETED, true",
        "RECIPIENT, ACCEPTED, DECLINED, true",
    "RECIPIENT, NO_SHOW, SCHEDULED, true", "RECIPIENT, ON_HOLD, IN_PROGRESS, true",
        "RECIPIENT, CANCEL_REQUESTED, COMPLETED, true",
    "RECIPIENT, CANCEL_REQUESTED, CANCELLED, true", "RECIPIENT, ACCEPTED, CANCELLED, true",
        "REFERRER, SCHEDULED, CANCEL_REQUESTED, true",
    "RECIPIENT, IN_PROGRESS, ACCEPTED, false", "RECIPIENT, ACCEPTED, REQUESTED, false",
        "RECIPIENT, CANCEL_REQUESTED, ACCEPTED, false",
    "RECIPIENT, ACCEPTED, CANCEL_REQUESTED, false", "RECIPIENT, ACCEPTED, ENTERED_IN_ERROR, false",
        "REFERRER, REQUESTED, ACCEPTED, false",
    "REFERRER, ACCEPTED, COMPLETED, false"
  })
  void eachPartyHasItsOwnMoves(Party by, State from, State to, boolean allowed) {
    assertThat(LifeCycle.allows(by, from, to)).isEqualTo(allowed);
  }

  @ParameterizedTest
  @EnumSource(names = {"DECLINED", "CANCELLED", "COMPLETED", "FAILED", "ENTERED_IN_ERROR"})
  void aFinalStateIsNeverLeft(State from) {
    for (Party by : Party.values()) {
      for (State to : State.values()) {
        assertThatThrownBy(() -> LifeCycle.require(by, from, to))
            .hasMessageContaining("which is final");
      }
    }
  }
}
