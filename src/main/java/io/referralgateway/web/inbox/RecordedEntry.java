package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.ProgrammeMeasure;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.need.NeedOutcome;
import io.referralgateway.web.TypedForm;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * A measure, a document or a visit that a recipient has reported, and can still correct.
 *
 * @param day empty for a document
 * @param item null for a visit, which is only a note
 * @param measures the fields in which a result can be given anew
 */
public record RecordedEntry(
    String key,
    String words,
    String day,
    @Nullable Resource item,
    List<ProgrammeMeasure> measures) {
  private static final Pattern VISIT = Pattern.compile("Visit on (\\d{4}-\\d\\d-\\d\\d)\\.");
  private static final Pattern CORRECTED =
      Pattern.compile(
          "Correction: (?:there was no|the) visit on (\\d{4}-\\d\\d-\\d\\d)(?: was on"
              + " (\\d{4}-\\d\\d-\\d\\d))?\\.");

  static List<RecordedEntry> in(Referral referral, Staff staff, CodeTables tables) {
    List<ProgrammeMeasure> measures = ProgrammeMeasure.of(referral, staff.partner(), tables);
    return Stream.concat(
            visitDays(referral).stream()
                .distinct()
                .map(
                    day ->
                        new RecordedEntry("visit-" + day, "Visit on " + day, day, null, List.of())),
            Feedback.asNowKnown(referral).values().stream()
                .flatMap(List::stream)
                .filter(item -> item instanceof Observation || item instanceof DocumentReference)
                .filter(item -> !Feedback.isOutcome(item) && !Feedback.isWithdrawn(item))
                .filter(item -> !PatientAnswer.is(item) && NeedOutcome.of(item).isEmpty())
                .map(item -> of(item, measures)))
        .toList();
  }

  private static RecordedEntry of(Resource item, List<ProgrammeMeasure> measures) {
    Statement statement = StatementReader.alone(item);
    return new RecordedEntry(
        item.getIdPart(),
        statement.words(Statement.Aspect.CODE).replace('\n', ' '),
        item instanceof Observation ? StringUtils.left(Fhir.text(statement.when()), 10) : "",
        item,
        measures.stream()
            .filter(each -> item instanceof Observation result && each.isOf(result))
            .toList());
  }

  /** The days of the visits that stand, after every correction. */
  static List<String> visitDays(Referral referral) {
    List<String> days = new ArrayList<>();
    for (String note :
        referral.history().stream().flatMap(step -> step.notes().stream()).toList()) {
      Matcher visit = VISIT.matcher(note);
      Matcher corrected = CORRECTED.matcher(note);
      if (visit.lookingAt()) {
        days.add(visit.group(1));
      } else if (corrected.lookingAt()
          && days.remove(corrected.group(1))
          && corrected.group(2) != null) {
        days.add(corrected.group(2));
      }
    }
    return days;
  }

  static String visitOn(String day) {
    return "Visit on " + day + ".";
  }

  /** {@code right} is empty where there was no visit at all. */
  static String visitCorrected(String day, String right) {
    return right.isEmpty()
        ? "Correction: there was no visit on " + day + "."
        : "Correction: the visit on " + day + " was on " + right + ".";
  }

  public boolean isDocument() {
    return item instanceof DocumentReference;
  }

  /** False for a result that no form has fields for, which can only be withdrawn. */
  public boolean isCorrectable() {
    return item == null || isDocument() || !measures.isEmpty();
  }

  public boolean isIn(TypedForm typed) {
    return typed.name().equals("correct") && typed.value("entry").equals(key);
  }

  /** What has been typed for it, or else a form that has only its day. */
  public TypedForm form(TypedForm typed) {
    return isIn(typed) ? typed : new TypedForm("correct", Map.of("date", day));
  }
}
