package io.referralgateway.flow.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Drives the real intake, store and delivery with seeded events, against a model of who should have
 * been told what. docs/testing.md says how to make it longer.
 */
@Tag("server")
class ExchangeModelTest {
  private static final long SEED = Long.getLong("model.seed", 1);
  private static final int EVENTS = Integer.getInteger("model.events", 150);
  private static final int BETWEEN_RESTARTS = 80;

  @Test
  void eachPartyIsToldWhatIsMeantForItAndNothingElse(@TempDir Path folder) throws IOException {
    try (ModelNetwork network = new ModelNetwork(folder)) {
      EventGenerator events = new EventGenerator(network, SEED);
      try {
        for (int event = 0; event < EVENTS; event++) {
          if (event % BETWEEN_RESTARTS == 0) {
            events.restart();
          }
          events.step();
        }
        events.finish();
      } catch (AssertionError | RuntimeException failure) {
        throw new AssertionError(
            "With seed %d: %s%n%s".formatted(SEED, failure.getMessage(), events.story()), failure);
      }
      System.out.println("Model with seed " + SEED + ": " + events.kinds());
      assertThat(events.kinds().elementSet())
          .as("the kinds of event that the seed gave")
          .hasSize(12 + FaultEvents.KINDS + PrivacyEvents.KINDS + SplitEvents.KINDS);
    }
  }
}
