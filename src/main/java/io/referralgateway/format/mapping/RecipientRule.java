package io.referralgateway.format.mapping;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.referral.content.Fhir;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * One row of a {@code recipients.csv}.
 *
 * @param origin its file and line
 * @param ofPartner it stands in the sender's own folder
 */
public record RecipientRule(
    String origin, boolean ofPartner, Condition condition, String recipient) {
  static final String FILE_NAME = "recipients.csv";

  /** No partner's id has a space. */
  private static final String DIRECTORY = "the directory";

  /** What a condition can ask of a referral in any format, with the elements that hold it. */
  public static final ImmutableMap<String, List<String>> SUBJECTS =
      ImmutableMap.of(
          "service",
          List.of("ServiceRequest.code"),
          "reason",
          List.of("ServiceRequest.reasonCode", "ServiceRequest.reasonReference"),
          "priority",
          List.of("ServiceRequest.priority"),
          "postal-code",
          List.of("Patient.address.postalCode"),
          "city",
          List.of("Patient.address.city"),
          "state",
          List.of("Patient.address.state"),
          "language",
          List.of("Patient.communication.language"));

  public boolean asksTheDirectory() {
    return DIRECTORY.equalsIgnoreCase(recipient);
  }

  static List<RecipientRule> read(
      Path file, boolean ofPartner, Set<String> partnerIds, MappingProblems problems) {
    return CsvFile.read(file, List.of(Condition.COLUMN, "recipient"), problems).stream()
        .map(
            row -> {
              if (!partnerIds.contains(row.get("recipient"))
                  && !DIRECTORY.equalsIgnoreCase(row.get("recipient"))) {
                row.problem("there is no partner \"%s\"".formatted(row.get("recipient")));
              }
              return new RecipientRule(
                  row.place(),
                  ofPartner,
                  Condition.read(
                      row,
                      RecipientRule::isSubject,
                      "one of "
                          + String.join(", ", SUBJECTS.keySet())
                          + ", a field such as PV1-3.4, or an element such as"
                          + " Patient.address.district"),
                  row.get("recipient"));
            })
        .toList();
  }

  private static boolean isSubject(String subject) {
    return SUBJECTS.containsKey(subject.toLowerCase(Locale.ROOT))
        || FieldPath.parse(subject).isPresent()
        || isElement(subject);
  }

  private static boolean isElement(String path) {
    try {
      return path.matches("(Patient|ServiceRequest)(\\.[a-zA-Z]+)+")
          && Fhir.context()
                  .newTerser()
                  .getDefinition(
                      path.startsWith("Patient") ? Patient.class : ServiceRequest.class, path)
              != null;
    } catch (RuntimeException noSuchElement) {
      return false;
    }
  }
}
