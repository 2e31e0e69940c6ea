package io.referralgateway.support.sample;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.diagnostics.Remarks;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.UUID;

/** Referrals to the programmes of use-cases.yml. */
public final class Programmes {
  public static final Setup SETUP = Setup.load(Path.of("src/test/resources/use-cases.yml"));
  public static final String SERVICES = "https://programmes.example/id";

  private Programmes() {}

  public static Partner partner(String id) {
    return SETUP.directory().byId(id).orElseThrow();
  }

  /** A REF for a service, such as DPP, with these further segments. */
  public static Ref ref(String service, String... segments) {
    return Ref.any().plus("PR1|1||" + service + "^^" + SERVICES).plus(segments);
  }

  /** A final result of 27 February. */
  public static String obx(String type, String code, String value, String unit) {
    return "OBX||%s|%s||%s|%s|||||F|||20260227093000".formatted(type, code, value, unit);
  }

  public static String[] vitalSigns() {
    return new String[] {
      obx("NM", "8480-6^Systolic^LN", "132", "mmHg"),
      obx("NM", "8462-4^Diastolic^LN", "84", "mmHg"),
      obx("NM", "8302-2^Height^LN", "168", "cm"),
      obx("NM", "29463-7^Weight^LN", "194", "lb"),
      obx("NM", "39156-5^BMI^LN", "31.2", "kg/m2")
    };
  }

  /** A chart with something for each programme, and a result that none of them wants. */
  public static Ref chart(String service) {
    return ref(service, "DG1|2||I10^Hypertension^I10", "AL1|1|DA|2670^Codeine^RXNORM|MO|Rash")
        .plus(vitalSigns())
        .plus(
            obx("NM", "4548-4^HbA1c^LN", "6.1", "%"),
            obx("CWE", "288988007^Able to latch^SCT", "Y^Yes^HL70136", ""),
            obx("CWE", "72166-2^Smoking status^LN", "449868002^Smokes daily^SCT", ""),
            obx("CWE", "313396002^Nicotine replacement^SCT", "AP^Approved", ""),
            obx("ST", "BTTC^Best time to call^BSER", "Evenings", ""),
            obx("CWE", "82589-3^Education^LN", "^High school", ""),
            obx("NM", "3016-3^Thyrotropin^LN", "2.3", "m[IU]/L^^UCUM"),
            "ORC|NW|RX-1",
            "RXO|198014^Naproxen 500 MG Oral Tablet^RXNORM|500||mg^^UCUM");
  }

  /** A recipient's RRI with something of each programme's feedback. */
  public static Ref feedback(Ref request) {
    return request
        .answer("REF", "completed")
        .without("OBX")
        .without("AL1")
        .without("PR1")
        .without("ORC")
        .without("RXO")
        .plus(
            Arrays.stream(vitalSigns())
                .map(obx -> obx.replace("20260227", "20260601"))
                .toArray(String[]::new))
        .plus(
            obx("NM", "298057009^Visits attended^SCT", "8", ""),
            obx("NM", "4548-4^HbA1c^LN", "5.8", "%"),
            obx("CWE", "406203001^Endurance^SCT", "268910001^Improved^SCT", ""),
            obx("CWE", "364826005^Breast-feeding^SCT", "199004^Decreased lactation^SCT", ""),
            obx("DT", "390901002^Quit date^SCT", "20260401", ""),
            obx("NM", "X^Steps", "4000", ""));
  }

  /** The referral of a REF from the clinic, after this RRI. */
  public static Referral answered(Ref request, Ref report, String recipient) {
    ReferralEvent.Requested asked = (ReferralEvent.Requested) event(request);
    return ReportMerger.apply(
        Referral.open(
            UUID.randomUUID().toString(),
            "clinic",
            recipient,
            asked.placerId(),
            asked.request(),
            Instant.now()),
        (ReferralEvent.StatusReported) event(report),
        Instant.now());
  }

  /** What a FHIR referrer gets for a referral's last step. */
  public static FhirOutput status(Referral referral, Partner referrer) {
    FhirOutput output =
        new StatusWriter(
                referral,
                referrer,
                SETUP.directory().recipientOf(referral).orElse(null),
                SETUP.mappings())
            .write(
                referral.id(),
                new OutgoingBundle(referral.id(), Instant.now(), null),
                SETUP.validators());
    assertThat(output.errors()).isEmpty();
    return output;
  }

  public static Translated translated(String input, String recipient) {
    return Translated.of(input.getBytes(UTF_8), recipient, SETUP);
  }

  private static ReferralEvent event(Ref message) {
    return V2Reader.event(
        Er7Codec.parse(message.text()),
        partner("clinic"),
        SETUP.mappings().forPartner("clinic"),
        null,
        new Remarks());
  }
}
