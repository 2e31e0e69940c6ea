package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.Codes;
import io.referralgateway.format.hl7v2.read.field.Reading;
import io.referralgateway.format.mapping.Table;
import io.referralgateway.referral.content.Absent;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Consent;

/** CON as Consent, for recipients that require one. */
public final class ConsentMapper {
  private ConsentMapper() {}

  public static void map(Reading reading) {
    for (Segment con : reading.message.all("CON")) {
      con.skip(1);
      reading
          .codes
          .lookUp(Table.CONSENT_STATUS, con, 11)
          .map(Consent.ConsentState::fromCode)
          .ifPresent(
              status -> {
                Consent consent = new Consent().setStatus(status).setPatient(reading.patient());
                // FHIR demands a scope and a policy, and CON has neither.
                Absent.mark(consent.getScope());
                Absent.mark(consent.getPolicyRule());
                Absent.ifEmpty(
                    consent.getCategoryFirstRep().setText(Texts.orNull(Codes.words(con.field(2)))));
                reading.times.dateTime(con, 13).ifPresent(consent::setDateTimeElement);
                consent.getProvision().setPeriod(reading.times.period(con, 14, 15));
                reading.support("consent", consent);
              });
    }
  }
}
