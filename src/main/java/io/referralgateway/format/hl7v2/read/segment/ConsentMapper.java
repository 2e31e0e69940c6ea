package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Consent;

/** CON as Consent, for recipients that require one. */
public final class ConsentMapper {
  /** In table 0496. */
  private static final String RELEASE_OF_INFORMATION = "001";

  /** 002 to 137, which are treatments and the like. */
  private static final String OTHER_TYPES = "(?!00[01])(0\\d\\d|1[0-2]\\d|13[0-7])";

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
                } else if (con.get(2).matches(OTHER_TYPES)
                    && con.field(2).get(3).matches("|HL70496")) {
                  consent
                      .getCategoryFirstRep()
                      .addCoding(new Coding(Consents.V2_TYPES, con.get(2), null));
                }
                context.times.dateTime(con, 13).ifPresent(consent::setDateTimeElement);
                consent.getProvision().setPeriod(context.times.period(con, 14, 15));
                context.addSupportingInfo("consent", consent);
              });
    }
  }
}
