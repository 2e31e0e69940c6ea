package io.referralgateway.format.fhir.guide;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("exhaustive")
class GuideShapeTest {
  private static final Ref BAREST =
      Ref.any()
          .without("RF1")
          .without("PRD")
          .without("DG1")
          .with("MSH-7", "")
          .with("PID-3", "")
          .with("PID-8", "");
  private static final Ref FULLEST =
      Ref.any()
          .with("PID-10", "2028-9")
          .with("PID-22", "N")
          .plus(
              "PRD|RT|Examplecoach^Cal",
              "PRD|CP|Exampleconsultant^Cy",
              "IN1|1|GOLD||||||||||||||Testpatient^Pat",
              "AL1|1||^Latex|MI",
              "NTE|1||<script>alert(1)</script>",
              "OBX|1|ST|X^<b>Bold</b>||a < b",
              "OBX|2|ED|||^TEXT^^A^A letter");

  @ParameterizedTest
  @CsvSource({
    "centre, bser-2.0.0-ballot",
    "gym, bser-2.0.0-ballot",
    "studio, pa-1.0.1",
    "server, pa-1.0.1",
    "bser-2.0.0-ballot, bser-2.0.0-ballot",
    "pa-1.0.1, pa-1.0.1",
    "to-bser1, bser-1.0.0",
    "bser-1.0.0, bser-1.0.0",
    "to-conn, bser-2.0.0-connectathon",
    "to-pa, pa-1.0.0"
  })
  void everyEventMeetsThePublishedGuide(String to, String guide) {
    for (Ref ref :
        List.of(
            BAREST,
            BAREST.with("PID-3", "7").with("PID-5", "").with("MSH-6", ""),
            FULLEST,
            FULLEST.as("I13"),
            FULLEST.as("I14"),
            BAREST.as("I14"))) {
      assertThat(PublishedGuideValidator.of(guide).errors(Translated.of(ref.bytes(), to).bundle()))
          .isEmpty();
    }
  }

  @Test
  void whatIsMissingIsMarkedAbsentAndNotInvented() {
    Translated pa = Translated.of(BAREST.bytes(), "studio");
    assertThat(
            Stream.of(
                pa.request().getReasonCodeFirstRep(),
                pa.patient().getIdentifierFirstRep().getValueElement(),
                pa.one(Practitioner.class).getNameFirstRep().getFamilyElement()))
        .allMatch(element -> element.hasExtension(AbsentValue.URL));
    Translated bser = Translated.of(BAREST);
    assertThat(bser.request().getOccurrence().hasExtension(AbsentValue.URL)).isTrue();
    assertThat(bser.all(Practitioner.class)).isEmpty();
    assertThat(
            bser.follow(bser.request().getRequester(), PractitionerRole.class)
                .getTelecomFirstRep()
                .getValue())
        .isEqualTo("937-555-0110");
  }

  @ParameterizedTest
  @CsvSource({"oh, OH,", "New York, NY,", "ON, , '1 Way, Town, ON, K1A'"})
  void aStateIsAUspsCodeOrStandsInTheText(String sent, String state, String text) {
    assertThat(
            Translated.of(Ref.any().with("PID-11", "1 Way^^Town^" + sent + "^K1A"))
                .patient()
                .getAddressFirstRep())
        .extracting(Address::getState, Address::getText)
        .containsExactly(state, text);
  }

  @Test
  void bserHasARequestDocumentOnlyForSupportingData() {
    assertThat(Translated.of(Ref.any()).all(Bundle.class)).isEmpty();
    Translated out = Translated.of(FULLEST);
    Bundle document = out.follow(out.request().getSupportingInfoFirstRep(), Bundle.class);
    Composition.SectionComponent section =
        Resources.one(document, Composition.class).getSectionFirstRep();
    assertThat(section.getEntry())
        .extracting(entry -> Resources.follow(document, entry, Resource.class).fhirType())
        .containsExactly(
            "Condition",
            "PractitionerRole",
            "AllergyIntolerance",
            "Observation",
            "DocumentReference");
    assertThat(section.getText().getDivAsString())
        .contains("&lt;b&gt;Bold&lt;/b&gt; (status unknown): a &lt; b");
  }

  @Test
  void physicalActivityIsOwnedByTheOrganisationAndReachesItsLocation() {
    Translated out = Translated.of(Ref.any().bytes(), "studio");
    assertThat(out.bundle().getType()).isEqualTo(Bundle.BundleType.TRANSACTION);
    assertThat(out.follow(out.one(Task.class).getOwner(), Organization.class).getName())
        .isEqualTo("Example Studio");
    assertThat(
            out.follow(out.request().getLocationReferenceFirstRep(), Location.class)
                .getAddress()
                .getPostalCode())
        .isEqualTo("45402");
  }

  @ParameterizedTest
  @CsvSource({
    "requested, , REQUESTED",
    "received, 2.0, REQUESTED",
    "requested, 3.0, ACCEPTED",
    "received, 7.0, COMPLETED",
    "accepted, 2.0, ACCEPTED",
    "rejected, 3.0, DECLINED",
    "in-progress, 5.1.1, SCHEDULED",
    "in-progress, 5.1.2, NO_SHOW",
    "in-progress, 5.1.3, VISIT_CANCELLED",
    "in-progress, 5.1.4, IN_PROGRESS",
    "in-progress, 2.0, IN_PROGRESS",
    "in-progress, 5.x, IN_PROGRESS",
    "in-progress, 5.4, CANCEL_REQUESTED",
    "on-hold, , ON_HOLD",
    "failed, , FAILED",
    "cancelled, 5.2, CANCELLED",
    "completed, 2.0, COMPLETED"
  })
  void aMovedStatusWinsAndOtherwiseTheBusinessCode(String status, String code, State expected) {
    Task task =
        new Task()
            .setStatus(Task.TaskStatus.fromCode(status))
            .setBusinessStatus(
                Fhir.concept("http://hl7.org/fhir/us/bser/CodeSystem/TaskBusinessStatusCS", code));
    assertThat(TaskStateReader.read(task)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "centre, bser-2.0.0-ballot",
    "studio, pa-1.0.1",
    "to-bser1, bser-1.0.0",
    "to-conn, bser-2.0.0-connectathon"
  })
  void everyStateMakesAValidTask(String to, String guide) {
    Task task = Translated.of(Ref.any().bytes(), to).one(Task.class);
    for (State state : State.values()) {
      for (String reason : Arrays.asList(null, "Because")) {
        Guides.byId(guide).orElseThrow().setState(task, state, reason);
        assertThat(PublishedGuideValidator.of(guide).errors(task)).as(state.words()).isEmpty();
      }
    }
  }
}
