package io.referralgateway.support.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Resources;
import io.referralgateway.translate.Preview;
import io.referralgateway.translate.Translation;
import java.nio.file.Path;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * A message put through the gateway's reader, writer and validator, with the tests' configuration.
 */
public record Translated(Bundle bundle, List<String> remarks) {
  public static final Path CONFIG = Path.of("src/test/resources/test-gateway.yml");
  public static final Setup SETUP = Setup.load(CONFIG);

  public static Translated of(Ref ref) {
    return of(ref.bytes(), "centre");
  }

  public static Translated of(byte[] message, String partnerOrGuide) {
    return of(
        message, partnerOrGuide, Guides.byId(partnerOrGuide).isPresent() ? Setup.none() : SETUP);
  }

  public static Translated of(byte[] message, String to, Setup setup) {
    Partner recipient =
        setup
            .directory()
            .byId(to)
            .orElseGet(
                () ->
                    Partner.unconfiguredRecipient(
                        to, Guides.byId(to).orElseThrow().usualExchange()));
    Translation out = new Preview(setup, null, recipient).translate(message);
    assertThat(out.errors()).isEmpty();
    return new Translated(Fhir.parse(Bundle.class, out.text()), out.remarks());
  }

  public <T extends Resource> T one(Class<T> type) {
    return Resources.one(bundle, type);
  }

  public <T extends Resource> List<T> all(Class<T> type) {
    return Resources.all(bundle, type);
  }

  public <T extends Resource> T follow(Reference reference, Class<T> type) {
    return Resources.follow(bundle, reference, type);
  }

  public ServiceRequest request() {
    return one(ServiceRequest.class);
  }

  public Patient patient() {
    return one(Patient.class);
  }

  public List<String> notes() {
    return Resources.notes(bundle);
  }

  public String json() {
    return Fhir.json(bundle);
  }
}
