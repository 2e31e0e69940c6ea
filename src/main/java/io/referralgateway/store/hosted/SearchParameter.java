package io.referralgateway.store.hosted;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;

/**
 * A FHIR search parameter of the hosted resources. The index, the search and the
 * CapabilityStatement all come from this table. A change to it needs a migration that sets {@code
 * indexed} to 0.
 *
 * @param term the name under which its values are indexed, which two parameters may share
 * @param path the element whose values those are; empty for one that is a column
 */
public record SearchParameter(String name, SearchParamType kind, String term, String path) {
  private static final List<SearchParameter> COMMON =
      List.of(token("_id", ""), date("_lastUpdated", ""));

  private static final Map<String, List<SearchParameter>> BY_TYPE =
      ImmutableMap.<String, List<SearchParameter>>builder()
          .put(
              "Task",
              about(
                  "for",
                  token("identifier"),
                  token("status"),
                  token("business-status", "businessStatus"),
                  token("code"),
                  token("intent"),
                  token("priority"),
                  token("group-identifier", "groupIdentifier"),
                  link("focus", "focus"),
                  link("owner", "owner"),
                  link("requester", "requester"),
                  link("output", "output.value"),
                  link("based-on", "basedOn"),
                  link("part-of", "partOf"),
                  date("authored-on", "authoredOn"),
                  date("modified", "lastModified"),
                  date("period", "executionPeriod")))
          .put(
              "ServiceRequest",
              about(
                  "subject",
                  token("identifier"),
                  token("status"),
                  token("category"),
                  token("code"),
                  link("requester", "requester"),
                  link("performer", "performer"),
                  date("authored", "authoredOn"),
                  token("intent"),
                  date("occurrence", "occurrence"),
                  link("supporting-info", "supportingInfo")))
          .put(
              "DiagnosticReport",
              about(
                  "subject",
                  token("identifier"),
                  token("status"),
                  token("category"),
                  token("code"),
                  link("based-on", "basedOn"),
                  date("date", "effective")))
          .put(
              "Condition",
              about(
                  "subject",
                  token("category"),
                  token("code"),
                  token("clinical-status", "clinicalStatus"),
                  token("verification-status", "verificationStatus")))
          .put(
              "Procedure",
              about(
                  "subject",
                  token("identifier"),
                  token("status"),
                  token("category"),
                  token("code"),
                  link("based-on", "basedOn"),
                  link("performer", "performer.actor"),
                  date("date", "performed")))
          .put(
              "Observation",
              about(
                  "subject",
                  token("identifier"),
                  token("status"),
                  token("category"),
                  token("code"),
                  date("date", "effective"),
                  link("derived-from", "derivedFrom")))
          .put("DocumentReference", about("subject", token("identifier")))
          .put("Patient", List.of(token("identifier")))
          .put("Bundle", List.of(token("identifier")))
          .put("Subscription", List.of(token("status")))
          .put(
              "Goal",
              about(
                  "subject",
                  token("category"),
                  token("lifecycle-status", "lifecycleStatus"),
                  token("achievement-status", "achievementStatus"),
                  date("target-date", "target.due")))
          .put("Consent", List.of(link("patient", "patient"), link("source-reference", "source")))
          .put(
              "QuestionnaireResponse",
              about(
                  "subject",
                  token("status"),
                  link("author", "author"),
                  link("questionnaire", "questionnaire"),
                  date("authored", "authored")))
          .put(
              "PractitionerRole",
              List.of(link("organization", "organization"), link("practitioner", "practitioner")))
          .put("HealthcareService", List.of(link("location", "location")))
          .put(
              "Group",
              List.of(
                  token("code"),
                  token("characteristic", "characteristic.code"),
                  link("member", "member.entity"),
                  link("managing-entity", "managingEntity")))
          .put(
              "Questionnaire",
              List.of(
                  new SearchParameter("url", SearchParamType.URI, "url", "url"), token("version")))
          .buildOrThrow();

  public static List<SearchParameter> of(String type) {
    return Stream.concat(COMMON.stream(), indexed(type).stream()).toList();
  }

  /**
   * Refuses a name that the type does not have, since without it a client would get more than it
   * asked for.
   */
  static SearchParameter named(String type, String name) {
    return of(type).stream()
        .filter(each -> each.name.equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.UNSUPPORTED_TYPE,
                    name,
                    "this is not supported; a %s is searched by %s"
                        .formatted(
                            type,
                            of(type).stream().map(SearchParameter::name).collect(joining(", ")))));
  }

  static List<SearchParameter> indexed(String type) {
    return BY_TYPE.getOrDefault(type, List.of());
  }

  static Set<String> indexedTypes() {
    return BY_TYPE.keySet();
  }

  boolean isColumn() {
    return path.isEmpty();
  }

  /** A referral's subject is always a patient, so the two parameters are one term. */
  private static List<SearchParameter> about(String subject, SearchParameter... others) {
    return Stream.concat(
            Stream.of("patient", "subject")
                .map(
                    name ->
                        new SearchParameter(name, SearchParamType.REFERENCE, "patient", subject)),
            Arrays.stream(others))
        .toList();
  }

  private static SearchParameter token(String name) {
    return token(name, name);
  }

  private static SearchParameter token(String name, String path) {
    return new SearchParameter(name, SearchParamType.TOKEN, name, path);
  }

  private static SearchParameter link(String name, String path) {
    return new SearchParameter(name, SearchParamType.REFERENCE, name, path);
  }

  private static SearchParameter date(String name, String path) {
    return new SearchParameter(name, SearchParamType.DATE, name, path);
  }
}
