package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.Statement.Detail;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.BackboneElement;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Puts each element of a statement's resource into words, and says which aspect it is of. */
record StatementDetails(ResourceSet resources, ValueWords words, List<Coding> requestLabels) {
  /** The sender's bookkeeping, which tells a reader nothing. It is reported as not carried. */
  static final Set<String> BOOKKEEPING =
      Set.of(
          "identifier",
          "masterIdentifier",
          "instantiatesCanonical",
          "instantiatesUri",
          "groupIdentifier");

  /** HL7's broad categories only say which section a statement belongs in. */
  private static final Pattern BROAD =
      Pattern.compile(
          ".*/(observation-category|condition-category|us-core-documentreference-category|v2-0074)");

  private static final Map<String, String> LABELS =
      Map.ofEntries(
          Map.entry("effective", "dated"),
          Map.entry("performed", "dated"),
          Map.entry("occurrence", "dated"),
          Map.entry("date", "dated"),
          Map.entry("dateTime", "dated"),
          Map.entry("abatement", "ended"),
          Map.entry("code", "as"),
          Map.entry("recordedDate", "recorded"),
          Map.entry("authoredOn", "written"),
          Map.entry("asserter", "stated by"),
          Map.entry("informationSource", "stated by"),
          Map.entry("recorder", "recorded by"),
          Map.entry("requester", "ordered by"),
          Map.entry("performer", "by"),
          Map.entry("author", "by"),
          Map.entry("reasonCode", "for"),
          Map.entry("reasonReference", "for"),
          Map.entry("statusReason", "because"));

  /** The details of all elements but those that are {@code read} elsewhere. */
  List<Detail> of(Resource resource, CodeableConcept topic, Set<String> read) {
    List<Detail> details = new ArrayList<>();
    if (resource instanceof Observation observation) {
      details.add(new Detail(Aspect.VALUE, Measurement.of(observation).words()));
    }
    for (ElementWalker.Populated element : ElementWalker.populated(resource)) {
      if (!read.contains(element.name()) && !CarriedElements.TECHNICAL.contains(element.name())) {
        of(resource, topic, element).forEach(details::add);
      }
    }
    details.add(
        new Detail(Aspect.LABEL, ValueWords.around("confidentiality: ", ownLabels(resource), "")));
    details.add(new Detail(Aspect.CODE, codes(topic)));
    details.removeIf(detail -> detail.words().isEmpty());
    return details;
  }

  private Stream<Detail> of(
      Resource resource, CodeableConcept topic, ElementWalker.Populated element) {
    List<Base> values = element.values();
    String name = element.name();
    if (resource instanceof Observation
        && name.matches("value|dataAbsentReason|interpretation|referenceRange")) {
      return Stream.empty();
    }
    return switch (name) {
      case "securityLabel" -> Stream.empty();
      case "note" ->
          values.stream()
              .filter(note -> !Qualifiers.isWarning(note))
              .map(note -> new Detail(Aspect.NOTE, words.of(note)));
      case "conclusion" -> Stream.of(new Detail(Aspect.VALUE, words.of(values)));
      case "component" ->
          values.stream()
              .flatMap(part -> component((Observation.ObservationComponentComponent) part));
      case "bodySite", "site" -> Stream.of(labelled(Aspect.SITE, "site", values));
      case "dosage", "dosageInstruction" ->
          values.stream().map(dose -> new Detail(Aspect.OTHER, words.of(dose)));
      case "reaction" -> values.stream().flatMap(this::reaction);
      case "category" ->
          Stream.of(
              labelled(
                  Aspect.CATEGORY,
                  name,
                  values.stream().filter(value -> !isBroad(value)).toList()));
      case "content", "presentedForm" -> values.stream().flatMap(content -> file(content, topic));
      case "medication" -> drug(values.get(0));
      case "effective", "onset", "performed", "occurrence" ->
          Stream.of(
              labelled(
                  values.get(0) instanceof BaseDateTimeType ? Aspect.TIME : Aspect.OTHER,
                  name,
                  values));
      case "recordedDate" -> Stream.of(labelled(Aspect.RECORDED, name, values));
      case "asserter" -> Stream.of(labelled(Aspect.ASSERTER, name, values));
      case "condition", "target", "class" ->
          values.stream().map(value -> new Detail(Aspect.OTHER, part(name, value)));
      default -> Stream.of(labelled(Aspect.OTHER, name, values));
    };
  }

  /** A part that has a code of its own starts with that. */
  private String part(String name, Base value) {
    String lead =
        value instanceof Coverage.ClassComponent
            ? "type"
            : name.equals("target") ? "measure" : "code";
    if (!(value instanceof BackboneElement)) {
      return words.of(new ElementWalker.Populated(name, List.of(value)));
    }
    return ValueWords.join(
        ", ",
        ValueWords.join(
            " ",
            name.equals("target") ? name : "",
            words.of(ElementWalker.values(value, lead, "value", "detail")).replaceFirst(", ", " ")),
        words.elements(value, lead, "value", "detail"));
  }

  private Detail labelled(Aspect aspect, String name, List<Base> values) {
    return new Detail(
        aspect,
        values.isEmpty()
            ? ""
            : words.of(new ElementWalker.Populated(LABELS.getOrDefault(name, name), values)));
  }

  private Stream<Detail> component(Observation.ObservationComponentComponent part) {
    String name = Fhir.words(part.getCode());
    return Stream.of(
        new Detail(Aspect.VALUE, ValueWords.join(" ", name, Measurement.of(part).words())),
        new Detail(
            Aspect.OTHER,
            ValueWords.around("of " + name + ": ", words.of(part.getExtension()), "")));
  }

  private Stream<Detail> reaction(Base value) {
    if (!(value instanceof AllergyIntolerance.AllergyIntoleranceReactionComponent reaction)) {
      return Stream.of(labelled(Aspect.OTHER, "reaction", List.of(value)));
    }
    String named =
        ValueWords.join(
            ", ", reactions(reaction).map(Statement.Reaction::words).toArray(String[]::new));
    return Stream.of(
        new Detail(Aspect.REACTION, ValueWords.around("reaction ", named, "")),
        new Detail(
            Aspect.OTHER,
            ValueWords.around(
                ValueWords.join(" ", "of the reaction", words.of(reaction.getManifestation()))
                    + ": ",
                words.elements(reaction, "manifestation", "severity"),
                "")));
  }

  static Stream<Statement.Reaction> reactions(
      AllergyIntolerance.AllergyIntoleranceReactionComponent reaction) {
    return (reaction.hasManifestation()
            ? reaction.getManifestation()
            : List.of(new CodeableConcept()))
        .stream()
            .map(each -> new Statement.Reaction(each, Fhir.text(reaction.getSeverityElement())));
  }

  /** A title that only repeats the kind of document is no detail. */
  private Stream<Detail> file(Base content, CodeableConcept topic) {
    Attachment file =
        content instanceof DocumentReference.DocumentReferenceContentComponent part
            ? part.getAttachment()
            : (Attachment) content;
    String title = words.of(file);
    return Stream.of(
        new Detail(Aspect.OTHER, title.equalsIgnoreCase(Fhir.words(topic)) ? "" : title),
        labelled(Aspect.TIME, "date", ElementWalker.values(file, "creation")),
        labelled(Aspect.OTHER, "format", ElementWalker.values(content, "format")),
        new Detail(
            Aspect.OTHER,
            content instanceof Attachment
                ? ""
                : words.of(ElementWalker.values(content, "extension"))));
  }

  /** The form and the ingredients of a drug that is a resource of its own. */
  private Stream<Detail> drug(Base drug) {
    return (drug instanceof Reference link
            ? resources.find(link, Medication.class).stream()
            : Stream.<Medication>empty())
        .flatMap(
            found ->
                of(
                    found,
                    new CodeableConcept(),
                    Sets.union(Qualifiers.ELEMENTS, Sets.union(BOOKKEEPING, Set.of("code"))))
                    .stream());
  }

  private static boolean isBroad(Base category) {
    return category instanceof CodeableConcept concept
        && (StatementReader.NARRATIVE.equals(concept.getText())
            || concept.getCoding().stream()
                .anyMatch(coding -> BROAD.matcher(Fhir.text(coding.getSystemElement())).matches()));
  }

  private static String codes(CodeableConcept topic) {
    return topic.getCoding().stream()
        .filter(coding -> coding.hasCode() && !coding.getCode().equals(Fhir.words(topic)))
        .map(
            coding ->
                CodeNames.SYSTEMS.getOrDefault(Fhir.text(coding.getSystemElement()), "code")
                    + " "
                    + coding.getCode())
        .collect(joining(", "));
  }

  /** Those of the request are said once, for all of it. */
  private String ownLabels(Resource resource) {
    String own = SecurityLabels.words(SecurityLabels.restricting(SecurityLabels.on(resource)));
    return own.isEmpty()
            || own.equals(SecurityLabels.words(SecurityLabels.restricting(requestLabels)))
        ? ""
        : own;
  }
}
