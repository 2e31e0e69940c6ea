package io.referralgateway.web;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Timing;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * A referral's request in plain words.
 *
 * @param cautions what the reader must know before anything else
 * @param leftOut the elements that came and are not shown
 */
public record ReferralSummary(
    String name,
    List<String> cautions,
    List<Fact> patient,
    List<Fact> request,
    List<StatementGroup> health,
    List<ReferralDocuments.Document> documents,
    List<String> leftOut,
    List<String> notes,
    boolean died) {
  static final String NOTES = "Notes";

  private static final Map<String, String> OWNERS =
      Map.of(
          "Practitioner",
          "A provider",
          "PractitionerRole",
          "A provider",
          "Organization",
          "An organisation",
          "Location",
          "A site",
          "ServiceRequest",
          "The request",
          "Task",
          "The request",
          "Condition",
          "A problem",
          "Observation",
          "A result",
          "AllergyIntolerance",
          "An allergy",
          "DocumentReference",
          "A document");

  /** A value may have several lines. */
  public record Fact(String label, String value) {}

  /** {@code referrer} is null if it is no longer configured. */
  public static ReferralSummary of(
      Referral referral, @Nullable Partner referrer, DisplayFormats show) {
    ClinicalContent content = new ClinicalContent(referral.request().content(), Instant.now());
    List<String> cautions = new ArrayList<>(content.cautions());
    Type deceased = content.patient().getDeceased();
    boolean died = deceased != null && !Fhir.text(deceased).matches("false|");
    if (died) {
      cautions.add(
          0,
          "The patient has died"
              + Texts.labelled(": ", show.when(Fhir.text(deceased).replace("true", ""))));
    }
    List<Fact> patient = patient(content);
    List<Fact> request = request(content, referral, referrer, show);
    List<String> notes =
        content.notes().stream()
            .map(show::inLocalTime)
            .toList(); // They come last, since they say whatever has no label of its own.
    return new ReferralSummary(
        Texts.first(PartyNames.of(content.patient()), "Name not given"),
        cautions,
        patient,
        Stream.concat(request.stream(), facts(new Fact(NOTES, String.join("\n", notes))).stream())
            .toList(),
        StatementGroup.byKind(content.statements(), show),
        ReferralDocuments.in(content.statements()),
        List.copyOf(content.leftOut()),
        notes,
        died);
  }

  /** For a reader who does not know FHIR's paths. */
  public List<String> leftOutInWords() {
    return leftOut.stream()
        .map(
            path -> {
              String type = StringUtils.substringBefore(path, '.');
              return OWNERS.getOrDefault(type, StringUtils.capitalize(ValueWords.label(type)))
                  + ": "
                  + ValueWords.label(StringUtils.substringAfter(path, '.'))
                      .replace(".", ", ")
                      .replace("identifier", "id number")
                      .replace("telecom", "phone or e-mail")
                      .replace("extension", "further details");
            })
        .distinct()
        .toList();
  }

  /** Whether it is cut to the minimum, so that what it lacks may still have been sent. */
  public boolean isCut() {
    return notes.stream().anyMatch(note -> note.startsWith(NoteTopic.SUMMARY));
  }

  private static List<Fact> patient(ClinicalContent content) {
    Patient patient = content.patient();
    ValueWords words = content.words();
    content
        .carried()
        .carry(
            patient,
            "name",
            "birthDate",
            "gender",
            "deceased",
            "telecom",
            "address",
            "communication",
            "contact",
            "identifier");
    return facts(
        new Fact("Other names", lines(patient.getName().stream().skip(1).map(words::of))),
        new Fact("Date of birth", Fhir.text(patient.getBirthDateElement())),
        new Fact("Sex", Fhir.text(patient.getGenderElement())),
        new Fact("Contact", lines(patient.getTelecom().stream().map(words::of))),
        new Fact("Address", lines(patient.getAddress().stream().map(words::of))),
        new Fact(
            "Language",
            lines(patient.getCommunication().stream().map(each -> language(each, patient)))),
        new Fact(
            "Other contacts",
            lines(
                Stream.<Base>concat(
                        patient.getContact().stream(),
                        content.resources().all(RelatedPerson.class).stream())
                    .map(each -> person(each, content)))),
        new Fact(
            "Patient id",
            lines(
                patient.getIdentifier().stream()
                    .map(id -> content.hasEnded(id) ? words.of(id) : id.getValue()))),
        new Fact(
            "Insurance",
            lines(
                content.coverages().stream()
                    .map(each -> content.inWords(each).replaceFirst("^Insurance: ", "")))));
  }

  private static List<Fact> request(
      ClinicalContent content, Referral referral, @Nullable Partner referrer, DisplayFormats show) {
    ServiceRequest request = content.request();
    ValueWords words = content.words();
    PractitionerRole requester =
        content
            .resources()
            .find(request.getRequester(), PractitionerRole.class)
            .orElseGet(PractitionerRole::new);
    Organization organization =
        content
            .resources()
            .find(requester.getOrganization(), Organization.class)
            .orElseGet(Organization::new);
    content
        .carried()
        .carry(request, "code", "priority", "occurrence", "locationReference", "authoredOn");
    return facts(
        new Fact(
            "Service",
            lines(
                Stream.concat(Stream.of(request.getCode()), request.getOrderDetail().stream())
                    .map(Fhir::words))),
        new Fact(
            "Priority",
            Fhir.text(request.getPriorityElement())
                .replace("asap", "as soon as possible")
                .replace("stat", "at once")),
        new Fact("Reason", String.join("\n", content.reasons())),
        new Fact("When", when(request.getOccurrence(), show)),
        new Fact("Where", lines(request.getLocationReference().stream().map(words::of))),
        new Fact(
            "Referred by",
            Texts.first(words.of(request.getRequester()), show.partner(referral.referrer()))),
        new Fact(
            "Referrer's contact",
            lines(
                Stream.concat(
                    Stream.of(requester.getTelecom(), organization.getTelecom())
                        .flatMap(telecoms -> content.carried().carryAll(telecoms).stream())
                        .map(words::of),
                    Stream.of(referrer == null ? "" : referrer.organisation().phone())))),
        new Fact(
            "Other providers",
            lines(
                content.providers().stream()
                    .map(each -> content.inWords(each).replaceFirst("^Provider: ", "")))),
        new Fact("Written", show.when(Fhir.text(request.getAuthoredOnElement()))),
        new Fact("Referral number", referral.placerId().value()));
  }

  private static List<Fact> facts(Fact... facts) {
    return Arrays.stream(facts).filter(fact -> !fact.value().isEmpty()).toList();
  }

  private static String lines(Stream<@Nullable String> values) {
    return Texts.joinPresent("\n", values);
  }

  /** A patient's contact or a related person. */
  private static String person(Base person, ClinicalContent content) {
    String[] leading = {"name", "relationship", "telecom", "address"};
    content.carried().carry(person, leading);
    return ValueWords.join(
        ", ",
        content.words().of(ElementWalker.values(person, leading)),
        person instanceof Resource ? "" : content.words().elements(person, leading));
  }

  private static String language(Patient.PatientCommunicationComponent spoken, Patient patient) {
    String words = Fhir.words(spoken.getLanguage());
    return (words.matches("[a-z]{2,3}(-[A-Z]{2})?")
            ? Locale.forLanguageTag(words).getDisplayLanguage(Locale.US)
            : words)
        + (spoken.getPreferred() && patient.getCommunication().size() > 1 ? " (preferred)" : "")
        + Texts.labelled(", ", ValueWords.PLAIN.of(spoken.getExtension()));
  }

  private static String when(@Nullable Type occurrence, DisplayFormats show) {
    if (occurrence instanceof Period period) {
      return Texts.join(
          " ",
          Texts.labelled("from ", show.when(Fhir.text(period.getStartElement()))),
          Texts.labelled("until ", show.when(Fhir.text(period.getEndElement()))));
    }
    return occurrence instanceof Timing
        ? ValueWords.PLAIN.of(occurrence)
        : show.when(Fhir.text(occurrence));
  }
}
