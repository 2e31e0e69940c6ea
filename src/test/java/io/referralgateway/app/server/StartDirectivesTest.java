package io.referralgateway.app.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Waiting;
import org.junit.jupiter.api.Test;

class StartDirectivesTest {
  private static final String WIRING = "org/springframework/beans/*.*";

  private static String inForce() {
    return StartDirectives.command("compilerDirectivesPrint");
  }

  @Test
  void theyHoldOnlyUntilTheStartIsOver() {
    try (StartDirectives unused = new StartDirectives()) {
      assertThat(Waiting.until(StartDirectivesTest::inForce, text -> text.contains(WIRING)))
          .contains("Exclude:true");
    }

    assertThat(inForce()).contains("(default)").doesNotContain(WIRING);
  }

  @Test
  void aCommandThatTheJvmLacksIsNoFailure() {
    assertThat(StartDirectives.command("noSuchCommand")).isEmpty();
  }
}
