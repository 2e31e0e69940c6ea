package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import io.referralgateway.referral.Elements;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.InForce;
import io.referralgateway.referral.PartyNames;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.SecurityLabels;
import io.referralgateway.referral.ValueWords;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.Statement.Detail;
import io.referralgateway.referral.clinical.Statement.Kind;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CarePlan;
import org.hl7.fhir.r4.model.CareTeam;
import org.hl7.fhir.r4.model.ClaimResponse;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.FamilyMemberHistory;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Immunization;
import org.hl7.fhir.r4.model.ListResource;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Specimen;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** Reads the resources of one referral, or of one report, as statements. */
public final class StatementReader {
  /** The category of an Observation that holds a section's text. */
  public static final String NARRATIVE = "Narrative";

  private static final Set<String> SUBJECTS = Set.of("subject", "patient", "beneficiary");

  /**
   * Who and where, and a drug: these are named by statements, and make none unless the request
   * lists them.
   */
  private static final Set<String> NAMED_ONLY =
      Set.of(
          "Patient",
          "RelatedPerson",
          "Practitioner",
          "PractitionerRole",
          "Organization",
          "Location",
          "HealthcareService",
          "Medication");

  private final ResourceSet resources;
  private final Instant now;
  private final String patientLink;
  private final ValueWords words = new ValueWords(this::nameOf);
  private final Map<String, Resource> groups = new HashMap<>();
  private final ElementAccount account = new ElementAccount();

  public StatementReader(ResourceSet resources, Instant now) {
    this.resources = resources;
    this.now = now;
    this.patientLink =
        resources.all(ServiceRequest.class).stream()
            .findFirst()
            .map(ServiceRequest::getSubject)
            .orElseGet(Feedback::patient)
            .getReference();
    for (Resource resource : resources.all()) {
      members(resource).forEach(link -> groups.putIfAbsent(link.getReference(), resource));
    }
  }

  /** What a recipient has reported. */
  public static List<Statement> of(Feedback feedback) {
    List<Resource> items = feedback.items();
    return items.stream()
        .map(new StatementReader(ResourceSet.of(items), Instant.now())::read)
        .toList();
  }

  /** A resource without those that it refers to. */
  public static Statement alone(Resource resource) {
    return new StatementReader(new ResourceSet(), Instant.now()).read(resource);
  }

  public static boolean isNamedOnly(Resource resource) {
    return NAMED_ONLY.contains(resource.fhirType());
  }

  /** It starts with the parties that have been named in words. */
  ElementAccount account() {
    return account;
  }

  /** Says values in words, with what their references lead to. */
  public ValueWords words() {
    return words;
  }

  public Statement read(Resource resource) {
    return read(resource, Set.of());
  }

  /**
   * {@code within} are the members on the way here, since groups may be made to hold each other.
   */
  private Statement read(Resource resource, Set<String> within) {
    String key = ResourceSet.keyOf(resource);
    Resource parent = within.contains(key) ? null : groups.get(key);
    Statement group = parent == null ? null : read(parent, Sets.union(within, Set.of(key)));
    CodeableConcept topic = topic(resource);
    Set<String> read = new HashSet<>(Sets.union(Qualifiers.ELEMENTS, SUBJECTS));
    read.addAll(unsaid(resource));
    read.addAll(List.of("hasMember", "result", topicElement(resource).replace("medication", "")));
    List<Detail> details = new StatementDetails(resources, words).of(resource, topic, read);
    if (group != null && !(group.source() instanceof ListResource)) {
      details.add(
          new Detail(
              Aspect.OTHER,
              "part of "
                  + Fhir.words(group.topic())
                  + ValueWords.around(" (", words.of(group.sites()), ")")));
    }
    List<Base> unlinked =
        Elements.values(resource, "hasMember", "result").stream()
            .filter(link -> !(link instanceof Reference found && found.hasReference()))
            .toList();
    if (!words.of(unlinked).isEmpty()) {
      details.add(new Detail(Aspect.OTHER, "with " + words.of(unlinked)));
    }
    Observation observation = resource instanceof Observation found ? found : new Observation();
    boolean measured =
        resource instanceof Observation
            && (!Measurement.of(observation).words().isEmpty()
                || !(observation.hasComponent() || observation.hasHasMember()));
    String about = about(resource);
    return new Statement(
        resource,
        kind(resource),
        topic,
        about.isEmpty() && group != null ? group.about() : about,
        qualifiers(resource, group),
        measured ? Measurement.of(observation) : null,
        observation.getComponent().stream().map(Measurement::of).toList(),
        all(resource, CodeableConcept.class, "bodySite", "site"),
        all(resource, Dosage.class, "dosage", "dosageInstruction"),
        all(resource, AllergyIntolerance.AllergyIntoleranceReactionComponent.class, "reaction")
            .stream()
            .flatMap(StatementDetails::reactions)
            .filter(reaction -> !reaction.words().isEmpty())
            .toList(),
        all(resource, Type.class, "effective", "onset", "performed", "occurrence", "start").stream()
            .filter(time -> time instanceof BaseDateTimeType || time instanceof Period)
            .findFirst()
            .orElse(null),
        SecurityLabels.on(resource),
        Elements.within(resource, Attachment.class).stream()
            .filter(file -> file.getData() != null)
            .toList(),
        group == null || group.source() instanceof ListResource ? null : group,
        details);
  }

  /** The elements that no statement says. A member's number is what an insurance is about. */
  static Set<String> unsaid(Resource resource) {
    return resource instanceof Coverage ? Set.of() : StatementDetails.BOOKKEEPING;
  }

  /** What takes back a group, a list or a drug takes back what is said within it or of it. */
  private List<Qualifier> qualifiers(Resource resource, @Nullable Statement group) {
    List<Qualifier> found = Qualifiers.of(resource, now);
    for (Reference link : all(resource, Reference.class, "medication")) {
      resources.find(link, Medication.class).stream()
          .flatMap(drug -> Qualifiers.of(drug, now).stream())
          .map(
              each ->
                  each.effect() == Effect.ENDED
                      ? new Qualifier(Effect.NOTED, each.code(), "the drug's record is inactive")
                      : each)
          .forEach(found::add);
    }
    if (group != null) {
      group.qualifiers().stream()
          .filter(
              each ->
                  each.effect() == Effect.NOT_UNDERSTOOD
                      || each.code().equals("entered-in-error")
                      || each.code().equals("retired"))
          .forEach(found::add);
      if (group.source() instanceof ListResource list
          && list.getEntry().stream()
              .anyMatch(
                  entry ->
                      entry.getDeleted()
                          && ResourceSet.keyOf(resource).equals(entry.getItem().getReference()))) {
        found.add(new Qualifier(Effect.WITHDRAWN, "deleted", "taken off its list"));
      }
    }
    return found;
  }

  private static Stream<Reference> members(Resource resource) {
    return (resource instanceof ListResource list
            ? list.getEntry().stream().map(ListResource.ListEntryComponent::getItem)
            : resource instanceof Observation || resource instanceof DiagnosticReport
                ? all(resource, Reference.class, "hasMember", "result").stream()
                : Stream.<Reference>empty())
        .filter(Reference::hasReference);
  }

  /** A focus that is a thing, such as a device or a diagnosis, leaves a result the patient's. */
  private String about(Resource resource) {
    return Stream.concat(
            all(resource, Reference.class, "subject", "patient", "beneficiary").stream(),
            all(resource, Reference.class, "focus").stream()
                .filter(
                    link ->
                        resources
                            .find(link, Resource.class)
                            .map(StatementReader::isNamedOnly)
                            .orElse(true)))
        .filter(link -> !isPatient(link))
        .map(link -> StringUtils.defaultIfEmpty(words.of(link), "somebody who is not named"))
        .distinct()
        .collect(joining(" and "));
  }

  private boolean isPatient(Reference link) {
    if (link.hasReference()) {
      return link.getReference().equals(patientLink);
    }
    Patient patient =
        resources.find(new Reference(patientLink), Patient.class).orElseGet(Patient::new);
    return link.getIdentifier().hasValue()
        ? patient.getIdentifier().stream()
            .anyMatch(own -> link.getIdentifier().getValue().equals(own.getValue()))
        : link.hasDisplay()
            && patient.getName().stream()
                .anyMatch(name -> link.getDisplay().equalsIgnoreCase(name.getNameAsSingleString()));
  }

  /** What a reference leads to is named with whatever takes it back. */
  private String nameOf(Reference link) {
    return resources
        .find(link, Resource.class)
        .map(
            target ->
                target instanceof ServiceRequest
                    ? "this referral"
                    : ValueWords.join(
                        " ",
                        StringUtils.defaultIfEmpty(
                            Fhir.words(topic(target)),
                            isNamedOnly(target)
                                ? link.getDisplay()
                                : ValueWords.label(target.fhirType())),
                        ValueWords.around(
                            "(",
                            Qualifiers.of(target, now).stream()
                                .map(Qualifier::words)
                                .collect(joining(", ")),
                            ")")))
        .orElse("");
  }

  private CodeableConcept topic(Resource resource) {
    if (isNamedOnly(resource) && !(resource instanceof Medication)) {
      countAsNamed(resource);
      return new CodeableConcept().setText(PartyNames.of(resource, resources));
    }
    List<Base> values = Elements.values(resource, topicElement(resource));
    if (values.size() == 1 && values.get(0) instanceof CodeableConcept concept) {
      return concept;
    }
    // A resource may be made to name itself, so only a party or a drug is followed from here.
    ValueWords shallow =
        new ValueWords(
            link ->
                resources
                    .find(link, Resource.class)
                    .filter(StatementReader::isNamedOnly)
                    .map(named -> Fhir.words(topic(named)))
                    .orElse(""));
    return all(resource, Reference.class, "medication").stream()
        .flatMap(link -> resources.find(link, Medication.class).stream())
        .map(Medication::getCode)
        .filter(code -> !code.isEmpty())
        .findFirst()
        .orElseGet(() -> new CodeableConcept().setText(shallow.of(values)));
  }

  private void countAsNamed(Resource party) {
    List<HumanName> names = all(party, HumanName.class, "name");
    account.carryAll(
        names.isEmpty() ? Elements.values(party, "name") : List.of(InForce.name(names)));
    account.carry(party, "relationship");
    if (party instanceof PractitionerRole role) {
      resources.find(role.getPractitioner(), Practitioner.class).ifPresent(this::countAsNamed);
      resources.find(role.getOrganization(), Organization.class).ifPresent(this::countAsNamed);
    }
  }

  private static String topicElement(Resource resource) {
    return switch (resource.getResourceType()) {
      case MedicationRequest, MedicationStatement -> "medication";
      case Immunization -> "vaccineCode";
      case Goal -> "description";
      case Coverage -> "payor";
      case FamilyMemberHistory -> "relationship";
      case CarePlan -> "title";
      case Consent -> "category";
      case Patient,
          RelatedPerson,
          Practitioner,
          Organization,
          Location,
          HealthcareService,
          CareTeam ->
          "name";
      case PractitionerRole -> "practitioner";
      case DocumentReference, Device, Encounter, Media, Specimen, ClaimResponse -> "type";
      default -> "code";
    };
  }

  private static Kind kind(Resource resource) {
    Set<String> categories =
        all(resource, CodeableConcept.class, "category").stream()
            .flatMap(
                category ->
                    Stream.concat(
                        Stream.of(Fhir.words(category)),
                        category.getCoding().stream().map(Coding::getCode)))
            .collect(Collectors.toSet());
    return switch (resource.getResourceType()) {
      case Condition -> categories.contains("health-concern") ? Kind.HEALTH_CONCERN : Kind.PROBLEM;
      case Observation ->
          categories.contains(NARRATIVE)
              ? Kind.NARRATIVE
              : categories.contains("vital-signs")
                  ? Kind.VITAL_SIGN
                  : categories.contains("social-history") ? Kind.SOCIAL_HISTORY : Kind.RESULT;
      case AllergyIntolerance -> Kind.ALLERGY;
      case MedicationRequest, MedicationStatement -> Kind.MEDICATION;
      case Procedure -> Kind.PROCEDURE;
      case Immunization -> Kind.IMMUNIZATION;
      case Goal -> Kind.GOAL;
      case DocumentReference -> Kind.DOCUMENT;
      case Coverage -> Kind.COVERAGE;
      case PractitionerRole -> Kind.PROVIDER;
      default -> Kind.OTHER;
    };
  }

  private static <T> List<T> all(Resource resource, Class<T> type, String... elements) {
    return Elements.values(resource, elements).stream()
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }
}
