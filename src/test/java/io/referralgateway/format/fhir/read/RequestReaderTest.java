package io.referralgateway.format.fhir.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class RequestReaderTest {
  private final Ref ref = Ref.any();
  private final Bundle bundle = FhirBundles.referral(ref, "pa-1.0.1");
  private final Task task = Resources.one(bundle, Task.class);
  private final ServiceRequest request = Resources.one(bundle, ServiceRequest.class);

  private Translated translated(String to) {
    return Translated.of(Fhir.json(bundle).getBytes(UTF_8), to);
  }

  @Test
  void readsLenientlyAndInXml() {
    bundle
        .setType(Bundle.BundleType.COLLECTION)
        .getEntry()
        .removeIf(
            entry ->
                entry.getResource() instanceof PractitionerRole
                    || entry.getResource() instanceof Practitioner);
    task.setIdentifier(null).addExtension("https://other.example/colour", new StringType("red"));
    task.setId("own-task");
    request
        .setIdentifier(null)
        .setRequester(new Reference("Practitioner/left-out").setDisplay("Dr Example"))
        .setEncounter(new Reference("Encounter/left-out"))
        .addExtension("https://other.example/size", new IntegerType(3));
    Resources.one(bundle, Patient.class)
        .addIdentifier()
        .setSystem("http://hl7.org/fhir/sid/us-ssn")
        .setValue("900000001");
    Observation contained = FhirBundles.minutes(task.getFor(), 45);
    request
        .addContained(contained.setId("inner"))
        .addChild("supportingInfo")
        .setProperty("reference", new StringType("#inner"));
    String xml =
        Fhir.context()
            .newXmlParser()
            .encodeResourceToString(bundle)
            .replace(
                "urn:uuid:" + task.getFor().getReference().substring(9),
                "Patient/" + task.getFor().getReference().substring(9));
    Translated out = Translated.of(xml.getBytes(UTF_8), "bser-2.0.0-ballot");
    assertThat(Resources.number(out.bundle())).isEqualTo("own-task");
    assertThat(out.one(Practitioner.class).getNameFirstRep().getText()).isEqualTo("Dr Example");
    assertThat(out.one(Observation.class).getValueQuantity().getValue()).isEqualByComparingTo("45");
    assertThat(out.json())
        .contains("https://other.example/size")
        .doesNotContain("900000001", "left-out");
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(out.bundle())).isEmpty();
  }

  static Stream<Arguments> refusals() {
    return Stream.of(
        refusal(
            "ServiceRequest.doNotPerform",
            bundle -> Resources.one(bundle, ServiceRequest.class).setDoNotPerform(true)),
        refusal(
            "ServiceRequest.modifierExtension: the modifier extension urn:test:not",
            bundle ->
                Resources.one(bundle, ServiceRequest.class)
                    .addModifierExtension()
                    .setUrl("urn:test:not")
                    .setValue(new BooleanType(true))),
        refusal(
            "Patient.implicitRules",
            bundle -> Resources.one(bundle, Patient.class).setImplicitRules("urn:test:rules")),
        refusal(
            "ServiceRequest.status",
            bundle ->
                Resources.one(bundle, ServiceRequest.class)
                    .setStatus(ServiceRequest.ServiceRequestStatus.DRAFT)),
        refusal(
            "ServiceRequest.subject",
            bundle ->
                Resources.one(bundle, ServiceRequest.class)
                    .setSubject(
                        FhirBundles.add(
                            bundle, new Patient().addName(new HumanName().setFamily("Other"))))),
        refusal(
            "Task.for: the Patient",
            bundle -> bundle.getEntry().removeIf(entry -> entry.getResource() instanceof Patient)),
        refusal(
            "Task.focus: the ServiceRequest",
            bundle ->
                bundle.getEntry().removeIf(entry -> entry.getResource() instanceof ServiceRequest)),
        refusal(
            "Bundle.entry: there are 2 Tasks",
            bundle -> FhirBundles.add(bundle, new Task().setStatus(Task.TaskStatus.REQUESTED))));
  }

  private static Arguments refusal(String cause, Consumer<Bundle> damage) {
    return Arguments.of(cause, damage);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("refusals")
  void refusesWhatChangesTheMeaningByName(String cause, Consumer<Bundle> damage) {
    damage.accept(bundle);
    assertThatThrownBy(() -> translated("centre"))
        .isInstanceOf(Refusal.class)
        .hasMessageStartingWith(cause);
  }
}
