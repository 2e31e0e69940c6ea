package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.sample.Translated;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The must-support elements of the Task, the request and its site reach a FHIR recipient as those
 * elements, and valid.
 */
@Tag("exhaustive")
class MustSupportTest {
  private static Reference named(String type, String id) {
    return new Reference()
        .setType(type)
        .setIdentifier(new Identifier().setSystem("https://clinic.example/id").setValue(id));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "bser-1.0.0",
        "bser-2.0.0-connectathon",
        "bser-2.0.0-ballot",
        "pa-1.0.0",
        "pa-1.0.1"
      })
  void theyArriveUnderEachGuide(String guide) {
    FhirReferral sent = new FhirReferral();
    sent.task.addPartOf(named("Task", "WHOLE-1")).getReasonCode().setText("Moved house");
    sent.task
        .addNote()
        .setText("Ring twice")
        .setTimeElement(new DateTimeType("2026-02-03T04:05:06Z"))
        .setAuthor(FhirReferral.link(sent.doctor));
    sent.request
        .addBasedOn(named("ServiceRequest", "FIRST-2"))
        .addIdentifier(
            new Identifier()
                .setType(IdentifierTypes.of(IdentifierTypes.PLACER))
                .setValue("ORDER-3"))
        .addIdentifier(
            new Identifier()
                .setType(IdentifierTypes.of(IdentifierTypes.FILLER))
                .setValue("INTAKE-4"));
    ((Location) sent.resourceOf("Location")).setName("West Hall").getAddress().setCity("Xenia");

    Translated out = Translated.of(sent.json().getBytes(UTF_8), guide);

    assertThat(PublishedGuideValidator.of(guide).errors(out.bundle())).isEmpty();
    assertThat(out.one(Task.class).getPartOfFirstRep().getIdentifier().getValue())
        .isEqualTo("WHOLE-1");
    assertThat(out.one(Task.class).getReasonCode().getText()).isEqualTo("Moved house");
    assertThat(out.request().getBasedOnFirstRep().getIdentifier().getValue()).isEqualTo("FIRST-2");
    assertThat(out.request().getIdentifier())
        .map(Identifier::getValue)
        .containsExactly("ORDER-3", "INTAKE-4");
    assertThat(out.all(Location.class))
        .anyMatch(
            site ->
                "West Hall".equals(site.getName()) && "Xenia".equals(site.getAddress().getCity()));
    Annotation note = out.request().getNoteFirstRep();
    assertThat(List.of(note.getText(), note.getTimeElement().getValueAsString()))
        .containsExactly("Ring twice", "2026-02-03T04:05:06Z");
    assertThat(
            out.follow(note.getAuthorReference(), Practitioner.class).getNameFirstRep().getFamily())
        .isEqualTo("Exampledoctor");
  }

  static Stream<Consumer<FhirReferral>> noReferrals() {
    return Stream.of(
        sent -> sent.request.setIntent(ServiceRequest.ServiceRequestIntent.PLAN),
        sent -> sent.request.setStatus(ServiceRequest.ServiceRequestStatus.COMPLETED),
        sent -> sent.task.setIntent(Task.TaskIntent.PROPOSAL),
        sent ->
            sent.role.addModifierExtension(
                new Extension("urn:test:struck-off", new BooleanType(true))));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("noReferrals")
  void aRequestThatIsNotInForceOrNotUnderstoodIsNotPassedOn(Consumer<FhirReferral> change) {
    FhirReferral sent = new FhirReferral();
    change.accept(sent);
    assertThatThrownBy(() -> new Outputs(sent.json()))
        .isInstanceOf(Refusal.class)
        .hasMessageMatching("\\w+\\.(intent|status|modifierExtension): .*");
  }

  @Test
  void anIntentThatFhirLacksIsRefusedByItsName() {
    assertThatThrownBy(
            () -> new Outputs(new FhirReferral().json().replace("\"order\"", "\"whim\"")))
        .hasMessage("Task.intent: the intent \"whim\" is not understood");
  }

  @Test
  void aStatusThatFhirLacksCostsOnlyItsOwnStatement() {
    FhirReferral sent = new FhirReferral();
    sent.resourceOf("Observation");
    assertThat(new Outputs(sent.json().replace("\"final\"", "\"doubtful\"")).in("ref").text())
        .contains("warning: the status \"doubtful\" is not understood");
  }
}
