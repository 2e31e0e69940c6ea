package io.referralgateway.web;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Aspect;
import java.util.List;
import org.hl7.fhir.r4.model.DiagnosticReport;

/**
 * The statements of one kind, for a page.
 *
 * @param open it is shown without a click
 */
public record StatementGroup(String title, List<String> lines, boolean open) {
  /** In the order in which they are shown. What a person must know to do no harm comes first. */
  private static final ImmutableMap<Statement.Kind, String> TITLES =
      ImmutableMap.<Statement.Kind, String>builder()
          .put(Statement.Kind.ALLERGY, "Allergies")
          .put(Statement.Kind.PROBLEM, "Problems")
          .put(Statement.Kind.HEALTH_CONCERN, "Problems")
          .put(Statement.Kind.MEDICATION, "Medications")
          .put(Statement.Kind.OTHER, "Other information")
          .put(Statement.Kind.DOCUMENT, "Other information")
          .put(Statement.Kind.GOAL, "Goals")
          .put(Statement.Kind.VITAL_SIGN, "Vital signs")
          .put(Statement.Kind.RESULT, "Results")
          .put(Statement.Kind.SOCIAL_HISTORY, "Social history")
          .put(Statement.Kind.PROCEDURE, "Procedures")
          .put(Statement.Kind.IMMUNIZATION, "Immunisations")
          .put(Statement.Kind.NARRATIVE, "Text from the document")
          .buildOrThrow();

  private static final int ALWAYS_OPEN = 4;
  private static final int SHORT_LIST = 15;

  /**
   * Of a whole chart, only the first kinds are open, so that the page's actions stay within reach.
   */
  static List<StatementGroup> byKind(List<Statement> statements, DisplayFormats show) {
    List<String> titles = TITLES.values().stream().distinct().toList();
    return titles.stream()
        .map(
            title ->
                new StatementGroup(
                    title,
                    of(statements.stream().filter(each -> title.equals(titleOf(each))).toList())
                        .stream()
                        .map(show::inLocalTime)
                        .toList(),
                    statements.size() <= SHORT_LIST || titles.indexOf(title) < ALWAYS_OPEN))
        .filter(group -> !group.lines().isEmpty())
        .toList();
  }

  private static String titleOf(Statement statement) {
    Statement.Kind kind =
        statement.source() instanceof DiagnosticReport
            ? Statement.Kind.RESULT
            : statement.listedWith();
    return TITLES.getOrDefault(kind, "Other information");
  }

  /**
   * A line each, without the codes. A file of which there is no more to say is only among the
   * documents.
   */
  static List<String> of(List<Statement> statements) {
    return statements.stream()
        .filter(each -> !each.isOnlyAFile())
        .map(each -> each.words(Aspect.CODE))
        .distinct()
        .toList();
  }
}
