package io.referralgateway.channel.fhir.api;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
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
                    "page-after=x",
                    "_sort=status",
                    "_sort=-_lastUpdated,modified",
                    "_revinclude=Provenance:target",
                    "_include=*",
                    "_include:iterate=Patient:link",
                    "_tag=a",
                    "_has:Provenance:target:agent=a",
                    "_filter=a",
                    "_text=a",
                    "focus:not=a",
                    "modified=ap2026",
                    "modified=2026-02-30",
                    "_count=-1",
                    "_offset=x",
                    "_contained=true")
                .map(query -> GATEWAY.get("studio", "/Task?" + query).status()))
        .containsOnly(400);
  }

  @Test
  void aDateStandsForAllTheTimeThatItCovers() {
    Ref march = Ref.to("studio").with("RF1-9", "20260302101500+0000");
    Ref may = Ref.to("studio").with("RF1-9", "202605");
    Stream.of(march, may).forEach(ref -> hosted(ref, "studio"));
    Map<String, List<Ref>> expected =
        Map.of(
            "2026",
            List.of(march, may),
            "2026-03-02",
            List.of(march),
            "2026-03-02T05:15-05:00",
            List.of(march),
            "2026-05-10",
            List.of(),
            "ge2026-05-10",
            List.of(may),
            "le2026-05-10",
            List.of(march, may),
            "sa2026-04",
            List.of(may),
            "eb2026-05-10",
            List.of(march),
            "ne2026-03",
            List.of(may),
            "lt2026-03-02T10:15:00Z,gt2026-04",
            List.of(may));

    expected.forEach(
        (date, refs) ->
            assertThat(
                    numbers(
                        "identifier=%s,%s&authored-on=%s"
                            .formatted(march.number, may.number, date)))
                .as(date)
                .isEqualTo(refs.stream().map(ref -> ref.number).toList()));
  }

  @Test
  void aSortHoldsOverAllPagesAndAnOffsetSkips() {
    List<Ref> refs =
        Stream.of("02", "09", "05")
            .map(day -> Ref.to("studio").with("RF1-9", "202603" + day))
            .toList();
    refs.forEach(ref -> hosted(ref, "studio"));
    String among = "identifier=" + refs.stream().map(ref -> ref.number).collect(joining(","));

    Bundle first =
        GATEWAY.get("studio", "/Task?_sort=-authored-on&_count=2&" + among).as(Bundle.class);

    assertThat(
            Stream.of(first, GATEWAY.get("studio", first.getLink("next").getUrl()).as(Bundle.class))
                .flatMap(page -> Resources.all(page, Task.class).stream()))
        .map(task -> task.getIdentifierFirstRep().getValue())
        .containsExactly(refs.get(1).number, refs.get(2).number, refs.get(0).number);
    assertThat(numbers(among + "&_sort=authored-on&_offset=2")).containsExactly(refs.get(1).number);
    assertThat(GATEWAY.get("studio", "/Task?_summary=count&" + among).as(Bundle.class).getTotal())
        .isEqualTo(3);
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
    GatewayClient.Reply reply = GATEWAY.get("studio", "/Task?" + query);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    return Resources.all(reply.as(Bundle.class), Task.class).stream()
        .map(task -> task.getIdentifierFirstRep().getValue())
        .toList();
  }
}
