package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Texts;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** A referral's request in plain words. */
public record Sheet(
    String name,
    List<Fact> patient,
    List<Fact> request,
    List<String> health,
    List<Documents.Document> documents) {
  /** A value may have several lines. */
  public record Fact(String label, String value) {}

  /** {@code referrer} is null if it is no longer configured. */
  public static Sheet of(Referral referral, @Nullable Partner referrer, Display show) {
    ResourceSet resources = referral.request().content().open();
    Patient patient = resources.only(Patient.class);
    ServiceRequest request = resources.only(ServiceRequest.class);
    Optional<PractitionerRole> requester =
        resources.find(request.getRequester(), PractitionerRole.class);
    return new Sheet(
        Texts.first(Summaries.nameOf(patient), "Name not given"),
        facts(
            new Fact("Date of birth", Summaries.value(patient.getBirthDateElement())),
            new Fact("Sex", Summaries.value(patient.getGenderElement())),
            new Fact("Contact", contacts(patient.getTelecom())),
            new Fact("Address", lines(patient.getAddress().stream().map(Sheet::address))),
            new Fact(
                "Language",
                lines(
                    patient.getCommunication().stream().map(each -> language(each.getLanguage())))),
            new Fact(
                "Other contacts",
                lines(
                    Stream.concat(
                        patient.getContact().stream()
                            .map(
                                each ->
                                    person(
                                        each.getName(),
                                        each.getRelationshipFirstRep(),
                                        each.getTelecom())),
                        resources.all(RelatedPerson.class).stream()
                            .map(
                                each ->
                                    person(
                                        each.getNameFirstRep(),
                                        each.getRelationshipFirstRep(),
                                        each.getTelecom()))))),
            new Fact(
                "Patient id", lines(patient.getIdentifier().stream().map(Identifier::getValue))),
            new Fact(
                "Insurance",
                lines(
                    resources.all(Coverage.class).stream()
                        .map(each -> insurance(each, resources))))),
        facts(
            new Fact("Service", Fhir.words(request.getCode())),
            new Fact(
                "Priority",
                Summaries.value(request.getPriorityElement())
                    .replace("asap", "as soon as possible")
                    .replace("stat", "at once")),
            new Fact(
                "Reason",
                lines(
                    Stream.concat(
                            request.getReasonCode().stream(),
                            request.getReasonReference().stream()
                                .flatMap(link -> resources.find(link, Condition.class).stream())
                                .filter(each -> Summaries.withdrawal(each).isEmpty())
                                .map(Condition::getCode))
                        .map(Fhir::words))),
            new Fact("When", when(request.getOccurrence(), show)),
            new Fact(
                "Where",
                lines(
                    request.getLocationReference().stream()
                        .map(
                            link ->
                                resources
                                    .find(link, Location.class)
                                    .map(Location::getName)
                                    .orElse(link.getDisplay())))),
            new Fact(
                "Notes",
                lines(
                    Stream.concat(
                        request.getNote().stream().map(Annotation::getText),
                        Stream.of(request.getPatientInstruction())))),
            new Fact(
                "Referred by",
                Texts.first(
                    requester.map(role -> Summaries.nameOf(role, resources)).orElse(""),
                    show.partner(referral.referrer()))),
            new Fact(
                "Their contact",
                lines(
                    Stream.of(
                        requester.map(role -> contacts(role.getTelecom())).orElse(""),
                        referrer == null ? "" : referrer.settings().phone()))),
            new Fact("Referral number", referral.placerId().value())),
        HealthLines.of(resources),
        Documents.in(resources.all()));
  }

  private static List<Fact> facts(Fact... facts) {
    return Arrays.stream(facts).filter(fact -> !fact.value().isEmpty()).toList();
  }

  private static String lines(Stream<@Nullable String> values) {
    return Texts.joinPresent("\n", values);
  }

  private static String contacts(List<ContactPoint> points) {
    return lines(
        points.stream()
            .filter(point -> point.getValue() != null)
            .map(
                point -> {
                  String kind =
                      Texts.join(
                          " ",
                          Summaries.value(point.getUseElement()),
                          point.getSystem() == ContactPoint.ContactPointSystem.FAX ? "fax" : "");
                  return point.getValue() + (kind.isEmpty() ? "" : " (" + kind + ")");
                }));
  }

  private static String person(
      HumanName name, CodeableConcept relation, List<ContactPoint> points) {
    return Texts.joinPresent(
        ", ",
        Stream.of(
            name.getNameAsSingleString(),
            Fhir.words(relation),
            contacts(points).replace("\n", ", ")));
  }

  private static String address(Address address) {
    return Texts.first(
        Texts.joinPresent(
            ", ",
            Stream.concat(
                address.getLine().stream().map(StringType::getValue),
                Stream.of(
                    address.getCity(),
                    Texts.joinPresent(
                        " ", Stream.of(address.getState(), address.getPostalCode()))))),
        requireNonNullElse(address.getText(), ""));
  }

  private static String language(CodeableConcept language) {
    String words = Fhir.words(language);
    return words.matches("[a-z]{2,3}(-[A-Z]{2})?")
        ? Locale.forLanguageTag(words).getDisplayLanguage(Locale.US)
        : words;
  }

  private static String insurance(Coverage coverage, ResourceSet resources) {
    Reference payer = coverage.getPayorFirstRep();
    return Texts.joinPresent(
        ", ",
        Stream.of(
            resources
                .find(payer, Organization.class)
                .map(Organization::getName)
                .orElse(payer.getDisplay()),
            Texts.labelled(
                "member ",
                Texts.joinPresent(
                    " / ",
                    Stream.of(
                        coverage.getSubscriberId(), coverage.getIdentifierFirstRep().getValue()))),
            Summaries.withdrawal(coverage).orElse("")));
  }

  private static String when(@Nullable Type occurrence, Display show) {
    return occurrence instanceof Period period
        ? Texts.join(
            " ",
            Texts.labelled("from ", show.when(Summaries.value(period.getStartElement()))),
            Texts.labelled("until ", show.when(Summaries.value(period.getEndElement()))))
        : show.when(Summaries.value(occurrence));
  }
}
