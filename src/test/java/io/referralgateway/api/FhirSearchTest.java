package io.referralgateway.api;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.support.Client;
import io.referralgateway.support.Ref;
import io.referralgateway.support.Resources;
import io.referralgateway.support.RunningGateway;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class FhirSearchTest extends RunningGateway {

  @Test
  void searchesByEachParameter() {
    Ref one = Ref.to("studio");
    Ref two = Ref.to("studio");
    Task first = hosted(one, "studio");
    Task second =
        GATEWAY.put("studio", hosted(two, "studio").setStatus(TaskStatus.ACCEPTED)).as(Task.class);
    String both = "identifier=" + one.number + "," + two.number + "&";
    assertThat(numbers(both + "code=fulfill&owner=" + first.getOwner().getReference()))
        .containsExactly(one.number, two.number);
    assertThat(numbers(both + "status=accepted,completed")).containsExactly(two.number);
    assertThat(numbers(both + "status:not=accepted")).containsExactly(one.number);
    assertThat(
            numbers(
                both
                    + "_lastUpdated=ge"
                    + second
                        .getMeta()
                        .getLastUpdatedElement()
                        .getValueAsString()
                        .replace("+", "%2B")))
        .containsExactly(two.number);
    for (String query :
        List.of(
            "patient=" + first.getFor().getReference(),
            "focus=" + first.getFocus().getReferenceElement().getIdPart(),
            "requester=" + first.getRequester().getReference(),
            "identifier=https://clinic.example/id%7C" + one.number)) {
      assertThat(numbers(query)).containsExactly(one.number);
    }
    assertThat(numbers("status=x'%20OR%201=1--")).isEmpty();
    assertThat(
            GATEWAY
                .get(
                    "studio",
                    "/Task?_id=" + first.getIdPart() + "&_include=Task:focus&_include=Task:patient")
                .as(Bundle.class)
                .getEntry())
        .extracting(entry -> entry.getResource().fhirType())
        .containsExactlyInAnyOrder("Task", "ServiceRequest", "Patient");
    assertThat(
            Stream.of(
                    "colour=red",
                    "patient.name=" + Ref.SURNAME,
                    "status:missing=true",
                    "page-after=x")
                .map(query -> GATEWAY.get("studio", "/Task?" + query).status()))
        .containsOnly(400);
  }

  @Test
  void pagingSkipsNothingWhileTheRecipientWorksThroughItsTasks() {
    List<Ref> refs = Stream.generate(() -> Ref.to("studio")).limit(5).toList();
    refs.forEach(ref -> hosted(ref, "studio"));
    String next =
        "/Task?status=requested&_count=2&identifier="
            + refs.stream().map(ref -> ref.number).collect(joining(","));
    int pages = 0;
    for (; next != null; pages++) {
      Bundle page = GATEWAY.get("studio", next).as(Bundle.class);
      Resources.all(page, Task.class)
          .forEach(task -> GATEWAY.put("studio", task.setStatus(TaskStatus.ACCEPTED)));
      next = page.getLink("next") == null ? null : page.getLink("next").getUrl();
    }
    assertThat(pages).isEqualTo(3);
    assertThat(refs).allMatch(ref -> referral(ref).state() == State.ACCEPTED);
  }

  private static List<String> numbers(String query) {
    Client.Reply reply = GATEWAY.get("studio", "/Task?" + query);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    return Resources.all(reply.as(Bundle.class), Task.class).stream()
        .map(task -> task.getIdentifierFirstRep().getValue())
        .toList();
  }
}
