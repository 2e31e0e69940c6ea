package io.referralgateway.referral.need;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.ResourceSet;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;

/** The way by which a patient has agreed to get notices. */
public enum NoticeWay {
  TEXT("notice-by-text", "By text message"),
  EMAIL("notice-by-email", "By e-mail"),
  NONE("no-notice", "None");

  private final String meaning;
  private final String words;

  NoticeWay(String meaning, String words) {
    this.meaning = meaning;
    this.words = words;
  }

  public static Optional<NoticeWay> named(String key) {
    return Arrays.stream(values()).filter(way -> way.key().equals(key)).findFirst();
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String words() {
    return words;
  }

  /** Its value in answer.csv. */
  String meaning() {
    return meaning;
  }

  /** Records it in a request. */
  public void addTo(ResourceSet content) {
    content
        .only(ServiceRequest.class)
        .addSupportingInfo(
            content.add(
                "notices",
                new Observation()
                    .setStatus(Observation.ObservationStatus.FINAL)
                    .setSubject(Feedback.patient())
                    .setCode(
                        new CodeableConcept(
                            new Coding(null, "NOTIFY", "Notices that the patient has agreed to")))
                    .setValue(new StringType(key()))));
  }
}
