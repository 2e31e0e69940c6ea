package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.Statement.Detail;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.ListResource;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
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

  private final ValueWords words = new ValueWords(this::nameOf);
  private final Map<String, Resource> groups = new HashMap<>();
  private final Map<String, Statement> readGroups = new HashMap<>();
  private final CarriedElements carried = new CarriedElements();
  private final Subjects subjects;
  private final StatementDetails wording;

  public StatementReader(ResourceSet resources, Instant now) {
    this.resources = resources;
    this.now = now;
    ServiceRequest request =
        resources.all(ServiceRequest.class).stream()
            .findFirst()
            .orElseGet(() -> new ServiceRequest().setSubject(Feedback.patient()));
    this.subjects = new Subjects(resources, words, request.getSubject().getReference());
    this.wording = new StatementDetails(resources, words, SecurityLabels.on(request));

    for (Resource resource : resources.all()) {
      members(resource).forEach(link -> groups.putIfAbsent(link.getReference(), resource));
    }
  }

  /** What a recipient has reported. */
  public static List<Statement> of(Feedback feedback) {
    return of(feedback.items());
  }

  public static List<Statement> of(List<Resource> items) {
    return items.stream()
        .map(new StatementReader(ResourceSet.of(items), Instant.now())::read)
        .toList();
  }

  /** A resource without those that it refers to. */
  public static Statement alone(Resource resource) {
    return new StatementReader(new ResourceSet(), Instant.now()).read(resource);
  }

  /**
   * What to call a resource of a partner's that stays behind, and whose links cannot be followed.
   */
  public static String nameOfForeign(Resource resource) {
    Statement statement = alone(resource);
    return ValueWords.join(
        " ",
        Fhir.words(statement.topic()),
        ValueWords.around(
            "(",
            ValueWords.join(
                "; ", ValueWords.PLAIN.of(statement.sites()), statement.qualifierWords()),
            ")"));
  }

  public static boolean isNamedOnly(Resource resource) {
    return NAMED_ONLY.contains(resource.fhirType());
  }

  /** It starts with the parties that have been named in words. */
  CarriedElements carried() {
    return carried;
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
    Statement group = parent == null ? null : group(parent, Sets.union(within, Set.of(key)));
    CodeableConcept topic = topic(resource);
    Set<String> read = new HashSet<>(Sets.union(Qualifiers.ELEMENTS, SUBJECTS));
    read.addAll(bookkeepingElements(resource));
    read.addAll(
        List.of(
            "hasMember", "result", ResourceKinds.topicElement(resource).replace("medication", "")));
    String about = subjects.about(resource);
    if (about.equals(words.of(ElementWalker.values(resource, "focus")))) {
      read.add("focus");
    }
    List<Detail> details = wording.of(resource, topic, read);
    if (group != null && !(group.source() instanceof ListResource)) {
      details.add(
          new Detail(
              Aspect.OTHER,
              "part of "
                  + Fhir.words(group.topic())
                  + ValueWords.around(" (", words.of(group.sites()), ")")));
    }
    List<Base> unlinked =
        ElementWalker.values(resource, "hasMember", "result").stream()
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

    return new Statement(
        resource,
        ResourceKinds.kind(resource),
        topic,
        about.isEmpty() && group != null ? group.about() : about,
        qualifiers(resource, group),
        measured ? Measurement.of(observation) : null,
        observation.getComponent().stream().map(Measurement::of).toList(),
        ElementWalker.all(resource, CodeableConcept.class, "bodySite", "site"),
        ElementWalker.all(resource, Dosage.class, "dosage", "dosageInstruction"),
        ElementWalker.all(
                resource, AllergyIntolerance.AllergyIntoleranceReactionComponent.class, "reaction")
            .stream()
            .flatMap(StatementDetails::reactions)
            .filter(reaction -> !reaction.words().isEmpty())
            .toList(),
        ElementWalker.all(
                resource, Type.class, "effective", "onset", "performed", "occurrence", "start")
            .stream()
            .filter(time -> time instanceof BaseDateTimeType || time instanceof Period)
            .findFirst()
            .orElse(null),
        SecurityLabels.on(resource),
        ElementWalker.within(resource, Attachment.class).stream()
            .filter(file -> file.getData() != null)
            .toList(),
        group == null || group.source() instanceof ListResource ? null : group,
        details);
  }

  /** A group is read once, however many members it has. */
  private Statement group(Resource parent, Set<String> within) {
    Statement group = readGroups.get(ResourceSet.keyOf(parent));
    if (group == null) {
      group = read(parent, within);
      readGroups.put(group.key(), group);
    }
    return group;
  }

  /**
   * The elements that are not put into words. A coverage's identifier is, since it is the member
   * number.
   */
  static Set<String> bookkeepingElements(Resource resource) {
    return resource instanceof Coverage ? Set.of() : StatementDetails.BOOKKEEPING;
  }

  /** A statement inherits a qualifier that withdraws its group, its list or its drug. */
  private List<Qualifier> qualifiers(Resource resource, @Nullable Statement group) {
    List<Qualifier> found = Qualifiers.of(resource, now);
    for (Reference link : ElementWalker.all(resource, Reference.class, "medication")) {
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
                ? ElementWalker.all(resource, Reference.class, "hasMember", "result").stream()
                : Stream.<Reference>empty())
        .filter(Reference::hasReference);
  }

  /** The name of what a reference leads to, with any qualifier that withdraws it. */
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
    List<Base> values = ElementWalker.values(resource, ResourceKinds.topicElement(resource));
    if (values.size() == 1 && values.get(0) instanceof CodeableConcept concept) {
      // US Core has a null flavour stand for a type that is not known.
      boolean unknown =
          !concept.hasText()
              && concept.hasCoding()
              && concept.getCoding().stream()
                  .allMatch(
                      coding -> Fhir.text(coding.getSystemElement()).endsWith("/v3-NullFlavor"));
      return unknown ? new CodeableConcept() : concept;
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
    return ElementWalker.all(resource, Reference.class, "medication").stream()
        .flatMap(link -> resources.find(link, Medication.class).stream())
        .map(Medication::getCode)
        .filter(code -> !code.isEmpty())
        .findFirst()
        .orElseGet(() -> new CodeableConcept().setText(shallow.of(values)));
  }

  private void countAsNamed(Resource party) {
    List<HumanName> names = ElementWalker.all(party, HumanName.class, "name");
    carried.carryAll(
        names.isEmpty() ? ElementWalker.values(party, "name") : List.of(CurrentValues.name(names)));
    carried.carry(party, "relationship");
    if (party instanceof PractitionerRole role) {
      resources.find(role.getPractitioner(), Practitioner.class).ifPresent(this::countAsNamed);
      resources.find(role.getOrganization(), Organization.class).ifPresent(this::countAsNamed);
    }
  }
}
