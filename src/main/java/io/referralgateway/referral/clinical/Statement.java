package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.FamilyMemberHistory;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a referral says, such as a diagnosis or a result. The typed parts are for a
 * format's own fields. Everything is also among the details, so a writer names the aspects that it
 * has put in fields, and says the {@link #remainingWords} in words.
 *
 * @param source the resource that it was read from
 * @param about whom it is about; empty for the patient
 * @param result null unless it is a result with a value, or a reason for none, of its own
 * @param when a time or a period; null where it is not known
 * @param group null unless it is one of several that belong together
 */
public record Statement(
    Resource source,
    Kind kind,
    CodeableConcept topic,
    String about,
    List<Qualifier> qualifiers,
    @Nullable Measurement result,
    List<Measurement> components,
    List<CodeableConcept> sites,
    List<Dosage> doses,
    List<Reaction> reactions,
    @Nullable Type when,
    List<Coding> labels,
    List<Attachment> files,
    @Nullable Statement group,
    List<Detail> details) {

  /** What sort of thing is said. */
  public enum Kind {
    PROBLEM,
    HEALTH_CONCERN,
    ALLERGY,
    MEDICATION,
    RESULT,
    VITAL_SIGN,
    SOCIAL_HISTORY,
    /** The text of a document's section. */
    NARRATIVE,
    PROCEDURE,
    IMMUNIZATION,
    GOAL,
    DOCUMENT,
    COVERAGE,
    PROVIDER,
    OTHER
  }

  /** The parts of a statement that some format has a field for. */
  public enum Aspect {
    /** The topic's code, beside its words. */
    CODE,
    VALUE,
    SITE,
    REACTION,
    CATEGORY,
    /** A single time. A period is no such. */
    TIME,
    RECORDED,
    ASSERTER,
    LABEL,
    NOTE,
    OTHER
  }

  /** One element in words. */
  public record Detail(Aspect aspect, String words) {}

  /** {@code severity} is FHIR's code, or empty. */
  public record Reaction(CodeableConcept manifestation, String severity) {
    public String words() {
      return ValueWords.join(" ", Fhir.words(manifestation), ValueWords.around("(", severity, ")"));
    }
  }

  public boolean is(Effect... effects) {
    return qualifiers.stream()
        .anyMatch(qualifier -> Arrays.asList(effects).contains(qualifier.effect()));
  }

  /** Whether it has the qualifier with this code. */
  public boolean has(String code) {
    return qualifiers.stream().anyMatch(qualifier -> qualifier.code().equals(code));
  }

  /**
   * Whether the statement is about the patient, and each of its qualifiers is either harmless or
   * one of these.
   */
  public boolean isPlainBut(Effect... effects) {
    return about.isEmpty()
        && qualifiers.stream()
            .map(Qualifier::effect)
            .allMatch(effect -> effect == Effect.NOTED || Arrays.asList(effects).contains(effect));
  }

  /** The kind under which a reader would look for it. The text of a list belongs with that list. */
  public Kind listedWith() {
    return Map.of("11450-4", Kind.PROBLEM, "48765-2", Kind.ALLERGY, "10160-0", Kind.MEDICATION)
        .entrySet()
        .stream()
        .filter(
            section ->
                kind == Kind.NARRATIVE && topic.hasCoding("http://loinc.org", section.getKey()))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(kind);
  }

  /** Tells it from the other statements of its referral. */
  public String key() {
    return ResourceSet.keyOf(source);
  }

  /** The keys of the groups that these are members of. */
  public static Set<String> groupsOf(Stream<Statement> members) {
    return members
        .map(Statement::group)
        .filter(Objects::nonNull)
        .map(Statement::key)
        .collect(Collectors.toSet());
  }

  /** Whether it only names a group of results. */
  public boolean isHeading() {
    return result == null && components.isEmpty() && source instanceof Observation;
  }

  /**
   * The files that may be passed on. A program would file one that was withdrawn, or is another's,
   * like any other.
   */
  public List<Attachment> filesInForce() {
    return is(Effect.WITHDRAWN, Effect.NOT_UNDERSTOOD) || !about.isEmpty() ? List.of() : files;
  }

  /** Whether it is nothing but files, so that it can travel as those. */
  public boolean isFile() {
    return kind == Kind.DOCUMENT
        && !filesInForce().isEmpty()
        && files.size() == ElementWalker.values(source, "content").size();
  }

  /** Whether it says no more than its file, with that file's title and date. */
  public boolean isOnlyAFile() {
    String rest = remainingWords(Aspect.CODE, Aspect.TIME);
    // A title stands for the kind of document, and a C-CDA says its own kind.
    return isFile()
        && standing().isEmpty()
        && (rest.isEmpty()
            || (rest.equals(files.get(0).getTitle())
                && (topic.isEmpty()
                    || Fhir.text(files.get(0).getContentTypeElement()).endsWith("xml"))));
  }

  /** Whom it is about and whether it holds; empty for a plain fact about the patient. */
  public String standing() {
    return ValueWords.join(
        "; ", ValueWords.around("of ", about, ", not of the patient"), qualifierWords());
  }

  /** Whether it holds; empty where it plainly does. */
  public String qualifierWords() {
    return ValueWords.join(
        ", ", qualifiers.stream().map(Qualifier::words).distinct().toArray(String[]::new));
  }

  /** The topic with its site, and with every qualifier that changes its meaning. */
  public String name() {
    return ValueWords.join(
        " ",
        Fhir.words(topic),
        ValueWords.around("(", ValueWords.join("; ", ValueWords.PLAIN.of(sites), standing()), ")"));
  }

  /** All of it but these aspects. */
  public String words(Aspect... except) {
    String value = Arrays.asList(except).contains(Aspect.VALUE) ? "" : only(Aspect.VALUE, "; ");
    String name = ValueWords.join(": ", heading(), name());
    Aspect[] said =
        Stream.concat(Arrays.stream(except), Stream.of(Aspect.VALUE, Aspect.SITE))
            .toArray(Aspect[]::new);
    String head = ValueWords.join(": ", name, value);
    return ValueWords.join("\n", ValueWords.join("; ", head, line(said)), only(Aspect.NOTE, "\n"));
  }

  /** The details that are of none of these aspects; empty when there are none. */
  public String remainingWords(Aspect... carried) {
    return ValueWords.join(
        "\n",
        line(carried),
        Arrays.asList(carried).contains(Aspect.NOTE) ? "" : only(Aspect.NOTE, "\n"));
  }

  public String only(Aspect aspect, String separator) {
    return details.stream()
        .filter(detail -> detail.aspect() == aspect)
        .map(Detail::words)
        .collect(joining(separator));
  }

  private String line(Aspect... except) {
    return details.stream()
        .filter(
            detail ->
                detail.aspect() != Aspect.NOTE && !Arrays.asList(except).contains(detail.aspect()))
        .map(Detail::words)
        .collect(joining("; "));
  }

  private String heading() {
    return switch (source.getResourceType()) {
      case Observation -> "";
      case Condition -> kind == Kind.PROBLEM ? "Diagnosis" : "Health concern";
      case AllergyIntolerance -> "Allergy";
      case MedicationRequest -> "Prescription";
      case MedicationStatement -> "Medication";
      case DocumentReference -> filesInForce().isEmpty() ? "Document" : "Attached document";
      case DiagnosticReport -> "Report";
      case FamilyMemberHistory -> "Family history";
      case Coverage -> "Insurance";
      case PractitionerRole -> "Provider";
      default -> StringUtils.capitalize(ValueWords.label(source.fhirType()));
    };
  }
}
