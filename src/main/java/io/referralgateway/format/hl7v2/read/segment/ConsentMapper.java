package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Consent;

/** CON as Consent, for recipients that require one. */
public final class ConsentMapper {
  /** In table 0496. */
  private static final String RELEASE_OF_INFORMATION = "001";

  private ConsentMapper() {}

  public static void map(MappingContext context) {
    for (Segment con : context.message.all("CON")) {
      con.skip(1);
      context
          .codes
          .lookUp(CodeTable.CONSENT_STATUS, con, 11)
          .map(Consent.ConsentState::fromCode)
          .ifPresent(
              status -> {
                Consent consent = new Consent().setStatus(status).setPatient(context.patient());
                // FHIR demands a scope and a policy, and CON has neither.
                AbsentValue.mark(consent.getScope());
                AbsentValue.mark(consent.getPolicyRule());
                AbsentValue.ifEmpty(
                    consent
                        .getCategoryFirstRep()
                        .setText(Texts.orNull(CodeMapper.words(con.field(2)))));
                if (con.get(2).equals(RELEASE_OF_INFORMATION)) {
                  consent.getCategoryFirstRep().addCoding(Consents.disclosure());
                }
                context.times.dateTime(con, 13).ifPresent(consent::setDateTimeElement);
                consent.getProvision().setPeriod(context.times.period(con, 14, 15));
                context.addSupportingInfo("consent", consent);
              });
    }
  }
}
