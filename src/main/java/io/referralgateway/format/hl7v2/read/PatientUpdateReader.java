package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.LabelMapper;
import io.referralgateway.format.hl7v2.read.segment.PatientMapper;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Patient;

/**
 * Reads an ADT^A08 or A31. Only how to reach the patient, the name and a death are taken from it.
 */
final class PatientUpdateReader {

  private static final Pattern OFFSET = Pattern.compile("[+-]\\d{4}$");

  private final MappingContext context;
  private final Segment pid;
  private final Patient stated;

  PatientUpdateReader(MappingContext context) {
    MessageChecks.requireVersion(context.message);
    MessageChecks.requireOnePatient(context.message);
    this.context = context;
    this.pid = context.message.first("PID");
    MappingContext own =
        new MappingContext(context.message, context.sender, context.tables, new Remarks());
    this.stated = PatientMapper.map(own);
    own.resources.add(Content.PATIENT_ID, stated);
    LabelMapper.map(own);
  }

  ReferralEvent read() {
    return new ReferralEvent.PatientUpdated(stated, this::amend);
  }

  private Request amend(Request earlier) {
    Optional<V2Message> view =
        Optional.of(earlier)
            .filter(request -> request.format() == Format.HL7V2)
            .map(request -> Er7Codec.parse(request.referrerView()));
    if (view.filter(this::isNewer).isPresent()) {
      context.remarks.add(
          "EVN-2", "this is older than what a referral has, so it does not change that one");
      return earlier;
    }
    ResourceSet resources = earlier.content().open();
    Patient patient = resources.only(Patient.class);
    List<Set<String>> before = gist(patient);
    update(patient);
    if (gist(patient).equals(before)) {
      return earlier;
    }
    SecurityLabels.add(patient, SecurityLabels.on(stated));
    return new Request(
        earlier.recipientNames(),
        Content.of(resources),
        earlier.format(),
        view.map(this::updated).map(Er7Codec::encode).orElse(earlier.referrerView()));
  }

  private void update(Patient patient) {
    Patient news = stated.copy();
    if (pid.has(5)) {
      patient.setName(news.getName());
    }
    if (pid.states(11)) {
      patient.setAddress(news.getAddress());
    }
    Predicate<ContactPoint> atWork = point -> point.getUse() == ContactPoint.ContactPointUse.WORK;
    List<ContactPoint> telecoms = new ArrayList<>(news.getTelecom());
    patient.getTelecom().stream()
        .filter(
            point ->
                !pid.states(40)
                    && !pid.states(atWork.test(point) ? 14 : 13)
                    && news.getTelecom().stream().noneMatch(point::equalsDeep))
        .forEach(telecoms::add);
    telecoms.sort(Comparator.comparing(atWork::test));
    patient.setTelecom(telecoms);
    if (pid.states(15)) {
      patient.setCommunication(news.getCommunication());
    }
    // A bare Y says less than the date that is known.
    if (pid.states(29) || (pid.states(30) && !(isDead(news) && isDead(patient)))) {
      patient.setDeceased(news.getDeceased());
    }
  }

  /**
   * The stored request, on which later changes are laid, with the same news and any restriction on
   * it.
   */
  private V2Message updated(V2Message request) {
    Segment death = pid.states(30) && !isDead(stated) ? pid.with(29, "\"\"") : pid;
    Segment pd1 = context.message.first("PD1").only(12);
    V2Message restricted =
        pd1.get(12).matches("(?i)Y(ES)?")
            ? request.without("PD1").plus(List.of(request.first("PD1").updatedBy(pd1)))
            : request;
    return restricted
        .with(
            "PID",
            known -> known.updatedBy(death, pid.has(5) ? 5 : 9, 9, 11, 13, 14, 15, 29, 30, 40))
        .without("EVN")
        .plus(List.of(Segment.empty("EVN").with(2, timeOf(context.message))))
        .plus(context.message.all("ARV").stream().map(arv -> arv.only(2, 3, 7, 8, 9)).toList());
  }

  /**
   * What a reader would take from these details. Two interfaces of one EHR may spell them
   * differently.
   */
  private static List<Set<String>> gist(Patient patient) {
    return List.of(
        folded(
            patient.getName().stream()
                .filter(name -> !CurrentValues.isFormer(name, Instant.now()))
                .map(HumanName::getNameAsSingleString)),
        folded(
            patient.getAddress().stream()
                .map(
                    address ->
                        ValueWords.PLAIN.of(
                            address
                                .copy()
                                .setUse(
                                    address.getUse() == Address.AddressUse.OLD
                                        ? address.getUse()
                                        : null)
                                .setCountry(null)))),
        folded(
            patient.getTelecom().stream()
                .map(point -> Fhir.text(point.getValueElement()).replaceFirst("^\\+1", ""))),
        folded(
            patient.getCommunication().stream()
                .map(
                    spoken ->
                        Texts.first(
                            Fhir.text(spoken.getLanguage().getCodingFirstRep().getCodeElement()),
                            Fhir.words(spoken.getLanguage())))),
        folded(Stream.of(isDead(patient) ? Fhir.text(patient.getDeceased()) : "")));
  }

  private static Set<String> folded(Stream<String> texts) {
    return texts
        .map(
            text ->
                Objects.toString(text, "")
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\p{L}\\p{N}]", ""))
        .collect(Collectors.toSet());
  }

  private static boolean isDead(Patient patient) {
    return patient.hasDeceased() && !Fhir.text(patient.getDeceased()).equals("false");
  }

  /** By the sender's own clock, and only as exactly as both times are given. */
  private boolean isNewer(V2Message request) {
    String known = timeOf(request);
    String now = timeOf(context.message);
    if (OFFSET.matcher(known).find() && OFFSET.matcher(now).find()) {
      return context
          .times
          .dateTime(Segment.empty("EVN").with(2, known), 2)
          .flatMap(
              one ->
                  context
                      .times
                      .dateTime(Segment.empty("EVN").with(2, now), 2)
                      .filter(
                          other ->
                              one.getValue().toInstant().isAfter(other.getValue().toInstant())))
          .isPresent();
    }
    int shared = Math.min(digits(known).length(), digits(now).length());
    return digits(known).substring(0, shared).compareTo(digits(now).substring(0, shared)) > 0;
  }

  private static String digits(String time) {
    return time.matches("(19|20)\\d{6}.*") ? time.replaceFirst("\\D.*", "") : "";
  }

  private static String timeOf(V2Message message) {
    return Texts.first(message.first("EVN").get(2), message.header().get(7));
  }
}
