package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Ticker;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import java.time.Duration;
import java.util.List;
import org.apache.commons.lang3.reflect.FieldUtils;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.utilities.regex.RegexTimeout;
import org.junit.jupiter.api.Test;

/** A pause of the process must not make a resource invalid, nor an invalid one valid. */
class RegexTimeoutRecheckTest {
  private static final Duration PAUSED = Duration.ofMillis(561);
  private static final Duration QUICK = Duration.ofMillis(499);
  private static final Finding WARNING = new Finding(false, "Task.code", "unknown code system");
  private static final Finding MISSING = new Finding(true, "Task.status", "minimum required = 1");

  private long nanos;
  private int runs;

  @Test
  void anErrorThatOnlyThePauseMadeIsDropped() {
    assertThat(judge(PAUSED, List.of(List.of(WARNING, timeout(1)), List.of(WARNING))))
        .containsExactly(WARNING);
  }

  @Test
  void aRealErrorStaysAndIsAllThatIsReported() {
    assertThat(
            judge(
                PAUSED, List.of(List.of(timeout(1), MISSING), List.of(MISSING), List.of(MISSING))))
        .containsExactly(MISSING);
    assertThat(runs).isEqualTo(3);
  }

  @Test
  void aQuickRunIsNotRepeated() {
    assertThat(judge(QUICK, List.of(List.of(MISSING), List.of()))).containsExactly(MISSING);
  }

  @Test
  void aSlowRunWithoutErrorsIsNotRepeated() {
    assertThat(judge(PAUSED, List.of(List.of(WARNING), List.of()))).containsExactly(WARNING);
  }

  @Test
  void whatNeverGetsThroughIsNotValid() {
    assertThat(
            judge(
                PAUSED,
                List.of(
                    List.of(timeout(1)),
                    List.of(timeout(2)),
                    List.of(timeout(3)),
                    List.of(timeout(4)),
                    List.of())))
        .containsExactly(timeout(4));
  }

  @Test
  void theValidatorAsksAgainAfterAPause() {
    Guide guide = Guides.byId("pa-1.0.1").orElseThrow();
    Task task = new Task().setIntent(Task.TaskIntent.ORDER);
    HapiValidator validator =
        new HapiValidator(
            guide,
            DefinitionsLoader.builtIn(guide),
            new Ticker() {
              @Override
              public long read() {
                // What the first run finds is gone by the second.
                if (++runs > 1) {
                  task.setStatus(Task.TaskStatus.REQUESTED);
                }
                return runs * PAUSED.toNanos();
              }
            });

    assertThat(Finding.errors(validator.run(task))).isEmpty();
    assertThat(runs).isGreaterThan(2);
  }

  @Test
  void theDeadlineIsHapis() throws IllegalAccessException {
    assertThat(FieldUtils.readStaticField(RegexTimeout.class, "DEFAULT_TIMEOUT", true))
        .isEqualTo(RegexTimeoutRecheck.DEADLINE.toMillis());
  }

  private static Finding timeout(int entry) {
    return new Finding(
        true, "Bundle.entry[" + entry + "].fullUrl", "Regex evaluation timed out after 500ms");
  }

  private List<Finding> judge(Duration each, List<List<Finding>> results) {
    return RegexTimeoutRecheck.of(
        () -> {
          nanos += each.toNanos();
          return results.get(runs++);
        },
        new Ticker() {
          @Override
          public long read() {
            return nanos;
          }
        });
  }
}
