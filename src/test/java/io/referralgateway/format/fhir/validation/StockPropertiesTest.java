package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tag;
import net.jqwik.api.statistics.Statistics;
import org.hl7.fhir.r4.model.Resource;

/**
 * However a bundle is damaged, and whatever was validated before it, the findings are those of
 * HAPI's stock validator.
 */
@Tag("exhaustive")
class StockPropertiesTest {
  private static final List<String> GUIDES = List.of("bser-2.0.0-ballot", "pa-1.0.1");
  private static final Map<String, StockValidator> STOCK = new HashMap<>();
  private static final List<String> ODD_VALUES =
      List.of(
          "other",
          "unknown",
          "final",
          "2099-01-01",
          "1900",
          "http://loinc.org",
          "urn:x:y",
          "#x",
          "Patient/1",
          "de",
          " padded");

  /** Takes an element away, repeats it, or gives it an odd value or that of another element. */
  record Damage(int place, int kind, int other) {}

  private record Place(JsonObject parent, String key) {}

  @Provide
  Arbitrary<List<Damage>> damages() {
    Arbitrary<Integer> any =
        Arbitraries.integers().between(0, 1 << 20).withDistribution(RandomDistribution.uniform());
    return Combinators.combine(any, any, any).as(Damage::new).list().ofMaxSize(3);
  }

  @Property(tries = 150, seed = "7", shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
  void theFindingsAreTheSame(@ForAll boolean bser, @ForAll("damages") List<Damage> damages) {
    String guide = GUIDES.get(bser ? 0 : 1);
    Ref ref =
        Ref.any()
            .plus(
                "OBX|1|NM|4548-4^Hemoglobin A1c^LN||6.1|%|4.0-5.6|H|||F|||20260420",
                "AL1|1||^Latex", "NTE|1||A note");
    JsonObject json =
        JsonParser.parseString(Translated.of(ref.bytes(), guide).json()).getAsJsonObject();
    damages.forEach(damage -> apply(damage, json));
    Resource damaged = Fhir.parseLeniently(json.toString());

    List<Finding> own =
        Setup.none().validators().of(Guides.byId(guide).orElseThrow()).hapi().run(damaged);
    List<Finding> stock =
        STOCK.computeIfAbsent(guide, StockValidator::new).findings(Fhir.json(damaged));

    assertThat(own).containsExactlyInAnyOrderElementsOf(stock);
    Statistics.label("valid")
        .collect(Finding.errors(stock).isEmpty())
        .coverage(
            share -> {
              share.check(true).percentage(percent -> percent > 20);
              share.check(false).percentage(percent -> percent > 20);
            });
  }

  private static void apply(Damage damage, JsonObject root) {
    List<Place> places = new ArrayList<>();
    collect(root, places);
    Place place = places.get(damage.place() % places.size());
    JsonElement value = place.parent().get(place.key());
    if (damage.kind() % 3 == 0 || value.isJsonObject()) {
      place.parent().remove(place.key());
    } else if (value instanceof JsonArray array) {
      array.add(array.get(damage.other() % array.size()).deepCopy());
    } else if (damage.kind() % 3 == 1) {
      place.parent().addProperty(place.key(), ODD_VALUES.get(damage.other() % ODD_VALUES.size()));
    } else {
      List<Place> alike =
          places.stream()
              .filter(
                  each ->
                      each.key().equals(place.key())
                          && each.parent().get(each.key()).isJsonPrimitive())
              .toList();
      place
          .parent()
          .add(place.key(), alike.get(damage.other() % alike.size()).parent().get(place.key()));
    }
  }

  private static void collect(JsonElement element, List<Place> places) {
    if (element instanceof JsonArray array) {
      array.forEach(each -> collect(each, places));
    } else if (element instanceof JsonObject object) {
      object.keySet().stream()
          .filter(key -> !Set.of("resourceType", "div").contains(key))
          .forEach(
              key -> {
                places.add(new Place(object, key));
                collect(object.get(key), places);
              });
    }
  }
}
