package io.referralgateway.referral.content;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.RandomDamage;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.text.TextDecoder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.junit.jupiter.api.Test;

class PlainJsonTest {
  private static final int WALKS = Integer.getInteger("json.walks", 150);

  @Test
  void whatTheGatewayWritesIsPlain() {
    for (String guide : List.of("bser-2.0.0-ballot", "pa-1.0.1", "sdoh-3.0.0")) {
      Bundle bundle = Translated.of(Ref.any().bytes(), guide).bundle();

      assertThat(PlainJson.of(bundle)).contains(byHapi(bundle));
    }
  }

  @Test
  void aReferralsContentIsPlainThoughItsNotesHaveIds() {
    Partner clinic = Translated.SETUP.directory().byId("clinic").orElseThrow();
    ReferralEvent event =
        V2Reader.event(
            V2ByteCodec.parse(Ref.any().plus("NTE|1||Prefers mornings.").bytes()),
            clinic,
            Translated.SETUP.mappings().forPartner("clinic"),
            null,
            new Remarks());
    Bundle content =
        Fhir.parse(Bundle.class, ((ReferralEvent.Requested) event).request().content().json());

    assertThat(Resources.one(content, ServiceRequest.class).getNote()).anyMatch(Element::hasId);
    assertThat(PlainJson.of(content)).contains(byHapi(content));
  }

  @Test
  void anIdOnAnyElementIsWrittenAsByHapi() {
    for (Resource resource :
        Resources.all(Translated.of(Ref.any().bytes(), "pa-1.0.1").bundle(), Resource.class)) {
      for (Element element : ElementWalker.within(resource, Element.class)) {
        for (String id : new String[] {"a\"b", " ", null}) {
          element.setId(id);
          assertThat(Fhir.json(resource)).isEqualTo(byHapi(resource));
        }
      }
    }
    ServiceRequest onlyAnId = new ServiceRequest();
    onlyAnId.addNote().setId("a");
    assertThat(Fhir.json(onlyAnId)).isEqualTo(byHapi(onlyAnId));
  }

  @Test
  void howeverAResourceIsChangedTheTextIsHapisOrIsLeftToHapi() {
    Bundle start = Translated.of(Ref.any().bytes(), "bser-2.0.0-ballot").bundle();
    List<Resource> starts = Resources.all(start, Resource.class);
    RandomDamage damage = new RandomDamage(1, List.of(start), List.of("urn:x:y"));
    int plain = 0;
    for (int walk = 0; walk < WALKS; walk++) {
      Resource resource = starts.get(walk % starts.size());
      for (int step = 0; step < 40; step++) {
        Resource changed = damage.applyTo(resource).orElse(resource);
        Optional<String> json = PlainJson.of(changed);
        if (json.isPresent() && !changed.isEmpty()) {
          assertThat(json.get()).isEqualTo(byHapi(changed));
          resource = changed;
          plain++;
        }
      }
    }
    assertThat(plain).isBetween(WALKS * 20, WALKS * 39);
  }

  @Test
  void eachPublishedExampleIsWrittenAsByHapi() throws IOException {
    try (Stream<Path> files = Files.walk(Shared.path("samples/fhir"))) {
      assertThat(files.filter(file -> file.toString().endsWith(".json")))
          .hasSizeGreaterThan(100)
          .allSatisfy(
              file -> {
                Resource resource =
                    Fhir.parseLeniently(TextDecoder.decode(Files.readAllBytes(file)).text());
                assertThat(Fhir.json(resource)).isEqualTo(byHapi(resource));
              });
    }
  }

  private static String byHapi(Resource resource) {
    return Fhir.context().newJsonParser().encodeResourceToString(resource);
  }
}
