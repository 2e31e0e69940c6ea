package io.referralgateway.format.fhir.validation;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Ticker;
import com.google.common.collect.Iterables;
import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.RandomDamage;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * Whatever the compiled checks pass, HAPI's stock validator passes too. Each walk piles up random
 * changes that the checks accept, so one run of the slow validator judges many.
 */
@Tag("exhaustive")
class CompiledAgreementTest {
  private static final long SEED = Long.getLong("agreement.seed", 1);
  private static final int ROUNDS = Integer.getInteger("agreement.rounds", 1);
  private static final int STEPS = 60;

  @ParameterizedTest
  @FieldSource("io.referralgateway.format.fhir.validation.GuideInstances#GUIDES")
  void whatTheChecksPassIsValid(String id) {
    Guide guide = Guides.byId(id).orElseThrow();
    GuideValidator validator = Setup.none().validators().of(guide);
    List<Bundle> bundles = GuideInstances.of(id);
    List<Resource> starts = new ArrayList<>(bundles);
    starts.addAll(
        bundles.stream()
            .flatMap(bundle -> Resources.all(bundle, Resource.class).stream())
            .collect(
                toMap(
                    each -> each.fhirType() + each.getMeta().getProfile(),
                    each -> each,
                    (one, other) -> one,
                    TreeMap::new))
            .values());
    starts.addAll(otherTypes());
    // BSeR 1.0.0 slices its use cases by profile, which is left to HAPI.
    starts.removeIf(
        start ->
            id.equals("bser-1.0.0")
                && Fhir.json(start)
                    .matches(
                        "(?s).*(SupportingInformation|StructureDefinition/(bp|bmi|body\\w+))\".*"));
    assertThat(starts.stream().flatMap(start -> validator.doubt(start.copy()).stream())).isEmpty();
    List<String> profiles =
        Stream.concat(
                DefinitionsLoader.byUrl(guide).values().stream()
                    .filter(StructureDefinition.class::isInstance)
                    .map(each -> each.getUrl()),
                Stream.of(
                    "http://hl7.org/fhir/StructureDefinition/vitalsigns",
                    "http://hl7.org/fhir/StructureDefinition/bp",
                    "http://hl7.org/fhir/3.0/StructureDefinition/Task",
                    "http://x.example/p",
                    "Patient"))
            .toList();
    StockValidator stock = new StockValidator(id);
    AtomicInteger accepted = new AtomicInteger();
    AtomicInteger doubted = new AtomicInteger();

    List<String> disagreements =
        IntStream.range(0, ROUNDS * starts.size())
            .parallel()
            .mapToObj(
                walk -> {
                  RandomDamage damage =
                      new RandomDamage(
                          SEED * 1_000_003 + walk,
                          List.of(bundles.get(walk % bundles.size())),
                          profiles);
                  List<Resource> steps =
                      new ArrayList<>(List.of(starts.get(walk % starts.size()).copy()));
                  for (int step = 0; step < STEPS; step++) {
                    damage
                        .applyTo(Iterables.getLast(steps))
                        .ifPresent(
                            changed -> {
                              boolean passes = validator.doubt(changed).isEmpty();
                              (passes ? accepted : doubted).incrementAndGet();
                              if (passes) {
                                steps.add(changed);
                              }
                            });
                  }
                  return errors(stock, Iterables.getLast(steps));
                })
            .flatMap(List::stream)
            .toList();

    System.out.printf(
        "%s: %d changes accepted, %d left to HAPI%n", id, accepted.get(), doubted.get());
    assertThat(String.join("\n", disagreements)).isEmpty();
    assertThat(starts).hasSizeGreaterThan(12);
    assertThat(accepted.get()).isGreaterThan(doubted.get() / 2);
    assertThat(doubted.get()).isGreaterThan(accepted.get() / 4);
  }

  private static List<String> errors(StockValidator stock, Resource resource) {
    String json = Fhir.json(resource);
    return Finding.errors(RegexTimeoutRecheck.of(() -> stock.findings(json), Ticker.systemTicker()))
        .stream()
        .map(Finding::line)
        .toList();
  }

  /** Compiled types that the guides' instances lack, or have little of. */
  static List<Resource> otherTypes() {
    return Stream.of(
            "'Encounter','status':'finished','class':{'system':'urn:x:y','code':'a'}",
            "'FamilyMemberHistory','status':'completed','patient':PATIENT,'relationship':CONCEPT,'condition':[{'code':CONCEPT}]",
            "'HealthcareService','name':'x','communication':[{'coding':[{'system':'urn:ietf:bcp:47','code':'en'}]}]",
            "'Immunization','status':'completed','vaccineCode':CONCEPT,'patient':PATIENT,'occurrenceDateTime':'2026'",
            "'DiagnosticReport','status':'final','code':CONCEPT,'presentedForm':[{'contentType':'text/plain','data':'eA==','size':1}]",
            "'MedicationRequest','status':'active','intent':'order','medicationCodeableConcept':CONCEPT,'subject':PATIENT,'dosageInstruction':[{'timing':{'repeat':{'frequency':1,'period':1,'periodUnit':'d'}},'doseAndRate':[{'doseRange':{'low':{'value':1},'high':{'value':2}},'rateRatio':{'numerator':{'value':1},'denominator':{'value':2}}}]}]",
            "'Condition','subject':PATIENT,'onsetAge':{'value':3,'system':'http://unitsofmeasure.org','code':'a'}",
            "'Patient','communication':[{'language':CONCEPT}],'extension':[{'url':'http://hl7.org/fhir/us/core/StructureDefinition/us-core-race','extension':[{'url':'text','valueString':'x'}]}]")
        .map(
            body ->
                Fhir.parse(
                    ("{'resourceType':" + body + "}")
                        .replace("PATIENT", "{'reference':'Patient/1'}")
                        .replace("CONCEPT", "{'text':'x'}")
                        .replace('\'', '"')))
        .toList();
  }
}
