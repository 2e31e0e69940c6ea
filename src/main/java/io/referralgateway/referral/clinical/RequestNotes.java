package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** What a writer has to say of a request and its parties in words, beside the statements. */
final class RequestNotes {
  private final ClinicalContent content;
  private final ResourceSet resources;
  private final ServiceRequest request;
  private final Patient patient;
  private final CarriedElements carried;
  private final ValueWords words;
  private final ContactDetails details;
  private final Instant now;

  RequestNotes(ClinicalContent content, ContactDetails details, Instant now) {
    this.content = content;
    this.resources = content.resources();
    this.request = content.request();
    this.patient = content.patient();
    this.carried = content.carried();
    this.words = content.words();
    this.details = details;
    this.now = now;
  }

  /**
   * What a reader must know before acting: the labels, and that the request or one of its parties
   * is not in force.
   */
  List<String> cautions() {
    Stream<String> standings =
        resources.all().stream()
            .filter(
                each ->
                    each instanceof ServiceRequest
                        || (StatementReader.isNamedOnly(each) && !(each instanceof Medication)))
            .map(this::caution);
    return Stream.concat(
            Stream.of(
                ValueWords.around(
                    "Confidentiality: ",
                    SecurityLabels.words(SecurityLabels.restricting(content.labels())),
                    "")),
            standings)
        .filter(line -> !line.isEmpty())
        .toList();
  }

  private String caution(Resource resource) {
    String standing = standing(resource);
    if (standing.isBlank()) {
      return "";
    }
    return resource instanceof ServiceRequest
        ? "This request: " + standing
        : "Record of " + PartyNames.of(resource, resources) + ": " + standing;
  }

  /**
   * Warnings about a party that is not active. A party that is also listed as a statement has its
   * warning there.
   */
  private String standing(Resource resource) {
    String key = ResourceSet.keyOf(resource);
    boolean isStatement = content.allStatements().stream().anyMatch(said -> said.key().equals(key));
    return Stream.concat(
            isStatement
                ? Stream.empty()
                : Qualifiers.of(resource, now).stream().map(Qualifier::words),
            resource instanceof ServiceRequest ? Stream.empty() : details.cautions(resource))
        .collect(joining(", "));
  }

  /**
   * The referrer's notes, and whatever of the request and the patient has not been carried in a
   * field.
   */
  List<String> notes() {
    return Stream.of(
            Stream.of(
                ValueWords.around("Patient instructions: ", request.getPatientInstruction(), "")),
            request.getSupportingInfo().stream()
                .filter(link -> !link.hasReference())
                .map(link -> ValueWords.around("See also: ", words.of(link), "")),
            request.getNote().stream().map(words::of),
            addressing(),
            Stream.of(
                ValueWords.around("About the request: ", rest(request), ""),
                ValueWords.around(
                    "About the referrer's task: ",
                    resources.all(Task.class).stream().map(this::rest).collect(joining()),
                    ""),
                ValueWords.around("About the patient: ", rest(patient), ""),
                ValueWords.around(
                    "No longer current for the patient: ",
                    details.formerOfPatient().stream().map(words::of).collect(joining("; ")),
                    "")))
        .flatMap(Function.identity())
        .filter(line -> !line.isEmpty())
        .toList();
  }

  /** The person and the site that the referrer chose, unless a field has them. */
  private Stream<String> addressing() {
    PractitionerRole role = content.addressee();
    boolean named =
        resources
            .find(role.getPractitioner(), Practitioner.class)
            .filter(person -> !carried.has(person.getNameFirstRep()))
            .isPresent();
    carried.carry(role, "location");
    return Stream.of(
        ValueWords.around("Addressed to: ", named ? words.of(role.getPractitioner()) : "", ""),
        ValueWords.around(
            "Site: ", request.hasLocationReference() ? "" : words.of(role.getLocation()), ""));
  }

  /** A photograph has no words, and is reported. */
  private String rest(Resource resource) {
    List<ElementWalker.Populated> open =
        carried.open(resource).stream()
            .filter(
                element ->
                    !Qualifiers.ELEMENTS.contains(element.name())
                        && !element.name().equals("photo"))
            .toList();
    open.forEach(
        element ->
            carried.carryAll(
                element.values().stream().filter(value -> !words.of(value).isEmpty()).toList()));
    return ValueWords.join(
        "; ",
        open.stream()
            .map(
                element ->
                    words.of(
                        new ElementWalker.Populated(
                            element.name().replace("locationReference", "site"), element.values())))
            .toArray(String[]::new));
  }
}
