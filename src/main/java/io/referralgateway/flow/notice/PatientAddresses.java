package io.referralgateway.flow.notice;

import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.need.NoticeWay;
import java.time.Instant;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Patient;

/** A patient's own phone numbers and e-mail addresses, each in one spelling. */
public final class PatientAddresses {

  private PatientAddresses() {}

  /** Those that can take such a notice, the best first. One at work may be read by others. */
  static Stream<String> of(Patient patient, NoticeWay way) {
    Stream<ContactPoint> own =
        CurrentValues.currentFirst(patient.getTelecom()).stream()
            .filter(
                each ->
                    each.getValue() != null
                        && each.getUse() != ContactPoint.ContactPointUse.WORK
                        && !CurrentValues.isFormer(each, Instant.now()));
    return switch (way) {
      case EMAIL ->
          own.filter(each -> each.getSystem() == ContactPoint.ContactPointSystem.EMAIL)
              .map(each -> each.getValue().strip().toLowerCase(Locale.ROOT))
              .filter(address -> address.matches("[\\w.+'-]+@[\\w-]+(\\.[\\w-]+)+"));
      case TEXT ->
          own.filter(each -> Fhir.text(each.getSystemElement()).matches("phone|sms|"))
              .sorted(
                  Comparator.comparing(
                      each ->
                          each.getSystem() != ContactPoint.ContactPointSystem.SMS
                              && each.getUse() != ContactPoint.ContactPointUse.MOBILE))
              .flatMap(each -> phone(each.getValue()).stream());
      case NONE -> Stream.empty();
    };
  }

  /**
   * As E.164 writes it. One without a country's code is American. Empty for a number with an
   * extension, or without an area code.
   */
  public static Optional<String> phone(String written) {
    String number = written.replaceAll("[\\s().-]", "");
    return number.matches("1?[2-9]\\d{9}")
        ? Optional.of("+1" + StringUtils.right(number, 10))
        : Optional.of(number).filter(found -> found.matches("\\+\\d{8,15}"));
  }
}
