package io.referralgateway.partner.disclosure;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.RequestExtensions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * The elements that a recipient of the minimum gets of an allowed resource. docs/minimum.md says
 * the same in words.
 */
final class AllowedElements {

  /** Stands for the type of a Patient who is not the referral's. */
  static final String OTHER_PATIENT = "Person";

  private static final String RESULT = "code value dataAbsentReason interpretation referenceRange";
  private static final String RANGE = "low high type appliesTo age text";
  private static final String DRUG = "status medication subject ";

  /**
   * By the path of a resource or of a part of one. A data type goes whole, but for its extensions.
   */
  private static final Map<String, Set<String>> BY_PATH =
      Map.ofEntries(
          allow(
              "ServiceRequest",
              "identifier requisition status intent category priority code orderDetail quantity"
                  + " subject occurrence asNeeded authoredOn requester performerType performer"
                  + " locationCode locationReference reasonCode reasonReference insurance"
                  + " supportingInfo bodySite note patientInstruction"),
          allow(
              "Task",
              "identifier groupIdentifier statusReason businessStatus priority authoredOn"
                  + " performerType reasonCode restriction"),
          allow("Task.restriction", "period repetitions"),
          allow(
              "Patient",
              "identifier active name telecom gender birthDate deceased address contact"
                  + " communication"),
          allow("Patient.contact", "relationship name telecom address period"),
          allow("Patient.communication", "language preferred"),
          allow(OTHER_PATIENT, "name gender"),
          allow(
              "RelatedPerson",
              "active patient relationship name telecom address period communication"),
          allow("RelatedPerson.communication", "language preferred"),
          allow("Practitioner", "identifier active name telecom address"),
          allow(
              "PractitionerRole",
              "active period practitioner organization code specialty location telecom"),
          allow("Organization", "identifier active type name telecom address contact"),
          allow("Organization.contact", "purpose name telecom address"),
          allow("Location", "status name type telecom address managingOrganization"),
          allow(
              "Observation",
              RESULT
                  + " status category subject focus effective issued bodySite method component"
                  + " note"),
          allow("Observation.referenceRange", RANGE),
          allow("Observation.component", RESULT),
          allow("Observation.component.referenceRange", RANGE),
          allow(
              "Condition",
              "clinicalStatus verificationStatus category severity code bodySite subject onset"
                  + " abatement recordedDate evidence note"),
          allow("Condition.evidence", "detail"),
          allow(
              "AllergyIntolerance",
              "clinicalStatus verificationStatus type category criticality code patient onset"
                  + " recordedDate lastOccurrence reaction note"),
          allow(
              "AllergyIntolerance.reaction",
              "substance manifestation onset severity exposureRoute note"),
          allow(
              "MedicationRequest", DRUG + "intent doNotPerform authoredOn dosageInstruction note"),
          allow("MedicationStatement", DRUG + "effective dateAsserted dosage note"),
          allow("Medication", "code status form amount ingredient"),
          allow("Medication.ingredient", "item isActive strength"),
          allow("Procedure", "status category code subject performed bodySite note"),
          allow("Immunization", "status vaccineCode patient occurrence isSubpotent note"),
          allow(
              "Goal",
              "lifecycleStatus achievementStatus category priority description subject start target"
                  + " addresses note"),
          allow("Goal.target", "measure detail due"),
          allow(
              "Consent",
              "status scope category patient dateTime organization policyRule policy provision"),
          allow("Consent.policy", "authority uri"),
          allow("Consent.provision", "type period actor action purpose"),
          allow("Consent.provision.actor", "role reference"),
          allow(
              "Coverage",
              "identifier status type policyHolder subscriber subscriberId beneficiary dependent"
                  + " relationship period payor class order network"),
          allow("Coverage.class", "type value name"),
          allow(
              "DocumentReference",
              "status docStatus type subject date description securityLabel content"),
          allow("DocumentReference.content", "attachment format"));

  /**
   * Where a link names a person, an organisation, a place or a drug. That resource then goes too,
   * or else the link's words.
   */
  private static final Set<String> NAMING =
      names(
          "subject patient beneficiary focus requester performer practitioner organization location"
              + " locationReference managingOrganization medication item payor subscriber"
              + " policyHolder author assigner reference reasonReference");

  /**
   * A statement's other categories are free text, and often the name of the panel that it came in.
   */
  private static final Pattern CATEGORIES =
      Pattern.compile(
          ".*/(observation-category|condition-category|us-core-category|SDOHCC-CodeSystemTemporaryCodes|pa-temporary-codes|v3-ActCode|consentcategorycodes)");

  private static final Pattern DEMOGRAPHICS =
      Pattern.compile(
          "http://hl7.org/fhir/us/core/StructureDefinition/us-core-(race|ethnicity|birthsex)");
  private static final String INTERPRETER =
      "http://hl7.org/fhir/StructureDefinition/patient-interpreterRequired";

  /** The types (table 0203) of a patient's number in the referrer's own records. */
  private static final Set<String> RECORD_NUMBERS = Set.of("MR", "MRT", "PI", "PT", "PN");

  private AllowedElements() {}

  static boolean hasType(Resource resource) {
    return BY_PATH.containsKey(resource.fhirType());
  }

  static boolean has(String path, String element, Set<AlsoReceives> alsoReceives) {
    return BY_PATH.getOrDefault(path, Set.of()).contains(element)
        || (path.equals("Patient")
            && element.equals("maritalStatus")
            && alsoReceives.contains(AlsoReceives.DEMOGRAPHICS))
        || (path.equals("Consent")
            && element.equals("source")
            && alsoReceives.contains(AlsoReceives.ATTACHMENTS));
  }

  static boolean namesSomebody(String element) {
    return NAMING.contains(element);
  }

  static boolean isStandardCategory(Coding coding) {
    return CATEGORIES.matcher(Fhir.text(coding.getSystemElement())).matches();
  }

  static boolean hasExtension(String path, Extension extension, Set<AlsoReceives> alsoReceives) {
    String url = requireNonNullElse(extension.getUrl(), "");
    return (url.equals(AbsentValue.URL) && extension.getValue() instanceof CodeType)
        || (path.equals("ServiceRequest")
            && url.equals(RequestExtensions.GOAL)
            && extension.getValue() instanceof Reference)
        || (path.equals("Patient")
            && url.equals(INTERPRETER)
            && extension.getValue() instanceof BooleanType)
        || (path.equals("Patient")
            && alsoReceives.contains(AlsoReceives.DEMOGRAPHICS)
            && DEMOGRAPHICS.matcher(url).matches());
  }

  static boolean hasNote(Annotation note, boolean onRequest, Set<AlsoReceives> alsoReceives) {
    if (!onRequest) {
      return NoteTopic.STATEMENT.isOf(note)
          || Qualifiers.isWarning(note)
          || alsoReceives.contains(AlsoReceives.COMMENTS);
    }
    return NoteTopic.REQUEST.isOf(note)
        || (NoteTopic.COVERAGE.isOf(note) && alsoReceives.contains(AlsoReceives.COVERAGE))
        || (NoteTopic.ATTACHMENT.isOf(note) && alsoReceives.contains(AlsoReceives.ATTACHMENTS));
  }

  /**
   * A number that is written like a social security number is taken for one, whatever it is called.
   */
  static boolean isGovernmentId(Identifier identifier) {
    return Oids.isGovernmentId(identifier)
        || Fhir.text(identifier.getValueElement()).matches("\\d{3}-\\d{2}-\\d{4}");
  }

  /**
   * The patient's record numbers. Without any, the first other number, by which an answer can name
   * the patient.
   */
  static List<Identifier> of(List<Identifier> identifiers) {
    List<Identifier> open = identifiers.stream().filter(each -> !isGovernmentId(each)).toList();
    List<Identifier> own =
        open.stream()
            .filter(
                each ->
                    !each.hasType()
                        || each.getType().getCoding().stream()
                            .anyMatch(
                                type -> RECORD_NUMBERS.contains(Fhir.text(type.getCodeElement()))))
            .toList();
    return own.isEmpty() ? open.stream().limit(1).toList() : own;
  }

  private static Map.Entry<String, Set<String>> allow(String path, String elements) {
    return Map.entry(path, names(elements));
  }

  private static Set<String> names(String elements) {
    return Set.copyOf(Splitter.on(' ').splitToList(elements));
  }
}
