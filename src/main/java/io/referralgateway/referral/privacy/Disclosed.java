package io.referralgateway.referral.privacy;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ValueWords;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * What somebody got of a referral, without any value.
 *
 * @param consent the one that it went under, by its dates; empty if none was stated
 */
public record Disclosed(String purpose, String consent, List<String> kinds) {
  public static final String TO_RECIPIENT = "Referral for care or services";
  public static final String TO_REFERRER = "Report to the referrer";
  public static final String TO_OPERATOR = "Running the gateway";
  public static final String PART_2 = "records under 42 CFR part 2";
  public static final List<String> A_DOCUMENT = List.of("documents");
  public static final List<String> IN_A_LIST = List.of("name and birth date", "service", "status");

  /** {@code terms} are those of the whole request, since a consent may itself be withheld. */
  public static Disclosed toRecipient(Referral given, ConsentTerms terms) {
    Content content = given.request().content();
    return Notices.ofGap(given)
        .map(
            notice ->
                new Disclosed(
                    TO_RECIPIENT,
                    StringUtils.substringBefore(notice, '.'),
                    List.of("parties", "patient's details", "service")))
        .orElseGet(
            () ->
                new Disclosed(
                    TO_RECIPIENT + ValueWords.around(" (", terms.purposes(), ")"),
                    terms.datesInWords(),
                    sorted(kindsIn(content))));
  }

  /** A status update has the last step alone. */
  public static Disclosed toReferrer(Referral referral) {
    return new Disclosed(
        TO_REFERRER,
        "",
        sorted(
            Stream.concat(
                Stream.of("patient's details", "service"), kindsIn(referral.lastStep()))));
  }

  /** A page has the request and every step. {@code side} is null in the console. */
  public static Disclosed onPage(Referral shown, @Nullable Party side) {
    Disclosed request = toRecipient(shown, ConsentTerms.of(shown));
    return new Disclosed(
        purposeFor(side),
        request.consent(),
        sorted(
            Stream.concat(
                request.kinds().stream(), shown.history().stream().flatMap(Disclosed::kindsIn))));
  }

  public static List<String> inStatusFile(boolean withReasons, boolean part2) {
    return sorted(
        Stream.of(
            "patient's details",
            "service",
            "status",
            "notes",
            withReasons ? "reasons" : "",
            part2 ? PART_2 : ""));
  }

  public static String purposeFor(@Nullable Party side) {
    return side == null ? TO_OPERATOR : side == Party.RECIPIENT ? TO_RECIPIENT : TO_REFERRER;
  }

  public static List<String> kindsOf(Collection<String> resourceTypes) {
    return sorted(resourceTypes.stream().map(Disclosed::kindOf));
  }

  private static Stream<String> kindsIn(Step step) {
    return Stream.concat(
        Stream.of(
            "status",
            step.notes().isEmpty() && step.reason() == null ? "" : "notes",
            step.visit().equals(Visit.NONE) ? "" : "appointments"),
        kindsIn(new Content(step.feedback().json())));
  }

  private static Stream<String> kindsIn(Content content) {
    return Stream.concat(
        content.types().stream().filter(type -> !type.equals("Bundle")).map(Disclosed::kindOf),
        Stream.of(
            content.hasList("reasonCode") || content.hasList("reasonReference") ? "reasons" : "",
            content.hasList("note") ? "notes" : "",
            content.hasCode(Part2Notice.LABEL) ? PART_2 : ""));
  }

  private static String kindOf(String type) {
    return switch (type) {
      case "Patient" -> "patient's details";
      case "ServiceRequest" -> "service";
      case "Task" -> "status";
      case "Practitioner",
          "PractitionerRole",
          "Organization",
          "Location",
          "HealthcareService",
          "CareTeam" ->
          "parties";
      case "RelatedPerson" -> "contacts";
      case "AllergyIntolerance" -> "allergies";
      case "Condition" -> "diagnoses and problems";
      case "Medication", "MedicationRequest", "MedicationStatement" -> "medications";
      case "Observation", "DiagnosticReport" -> "results";
      case "DocumentReference", "Binary", "Media", "Bundle", "Composition" -> "documents";
      case "Coverage", "ClaimResponse" -> "insurance";
      case "Procedure", "Immunization", "Goal", "Consent", "Appointment" ->
          type.toLowerCase(Locale.ROOT) + "s";
      default -> ValueWords.label(type).toLowerCase(Locale.ROOT);
    };
  }

  private static List<String> sorted(Stream<String> kinds) {
    return kinds.filter(kind -> !kind.isEmpty()).distinct().sorted().toList();
  }
}
