package io.referralgateway.referral.content;

import static org.assertj.core.api.Assertions.assertThat;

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
import org.hl7.fhir.r4.model.Resource;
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
