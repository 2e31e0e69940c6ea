package io.referralgateway.web.plain;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.plain.PlainAnswer;
import io.referralgateway.channel.plain.PlainInput;
import io.referralgateway.channel.plain.PlainIntake;
import io.referralgateway.channel.plain.PlainViews;
import io.referralgateway.channel.plain.StatusFile;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.ProblemResponse;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Texts;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.RequestException;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.apache.commons.lang3.Strings;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.core.io.ClassPathResource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * Referrals in plain JSON and as spreadsheets, for partners' programs. resources/openapi-v1.json
 * describes each call.
 */
@RestController
@ConditionalOnWebApplication
@RequestMapping("/v1")
final class PlainApi {
  private final Setup setup;
  private final PlainIntake intake;
  private final PlainViews views;
  private final StatusFile statusFile;

  PlainApi(Setup setup, PlainIntake intake, PlainViews views, StatusFile statusFile) {
    this.setup = setup;
    this.intake = intake;
    this.views = views;
    this.statusFile = statusFile;
  }

  /**
   * The content tells a spreadsheet from JSON, since tools name the types of files in many ways.
   */
  @PostMapping("/referrals")
  void post(HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    Partner caller = caller(request);
    BoundedInput body = body(request);
    if (Strings.CI.contains(request.getContentType(), "json")
        || PlainMessage.looksLike(Texts.decode(body.body().array()))) {
      answer(caller, intake.take(PlainInput.referral(caller, body, key(request))), response);
      return;
    }
    try {
      write(intake.takeRows(caller, null, body).json(), response);
    } catch (Refusal refusal) {
      ProblemResponse.write(
          response,
          refusal.kind() == Refusal.Kind.TOO_LARGE ? 413 : 400,
          refusal.text(),
          List.of());
    }
  }

  @PostMapping("/referrals/{id}/events")
  void event(@PathVariable String id, HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    Partner caller = caller(request);
    if (!views.has(caller, id)) {
      throw RequestException.notFound("referral");
    }
    answer(
        caller, intake.take(PlainInput.event(caller, id, body(request), key(request))), response);
  }

  @GetMapping("/referrals")
  void list(
      @RequestParam MultiValueMap<String, String> given,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    Partner caller = caller(request);
    boolean asFile = Strings.CI.contains(request.getHeader(HttpHeaders.ACCEPT), "text/csv");
    ListQuery query = new ListQuery(caller, given, asFile);
    if (!query.faults().isEmpty()) {
      ProblemResponse.write(response, 400, query.faults().get(0).words(), query.faults());
    } else if (asFile) {
      statusFile.write(
          query.filter(),
          query.closedSince(),
          AuditTrail.partner(caller.id()),
          Downloads.csv(response, "status.csv"));
    } else {
      write(views.after(query.filter(), query.cursor(), query.limit()), response);
    }
  }

  @GetMapping("/referrals/{id}")
  void one(@PathVariable String id, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    write(
        views.one(caller(request), id).orElseThrow(() -> RequestException.notFound("referral")),
        response);
  }

  @GetMapping("/referrals/{id}/files/{key}")
  ResponseEntity<byte[]> file(
      @PathVariable String id, @PathVariable String key, HttpServletRequest request) {
    AttachedFile file =
        views.file(caller(request), id, key).orElseThrow(() -> RequestException.notFound("file"));
    return Downloads.of("document-" + key.substring(0, 8), file);
  }

  @GetMapping(path = "/openapi.json", produces = "application/json")
  byte[] description() throws IOException {
    return new ClassPathResource("openapi-v1.json").getContentAsByteArray();
  }

  @ExceptionHandler
  void notStored(NotStoredException failure, HttpServletResponse response) throws IOException {
    response.setHeader(HttpHeaders.RETRY_AFTER, "30");
    ProblemResponse.write(
        response,
        503,
        "the gateway could not store all of this. Send it again later; what it has taken is not"
            + " taken twice",
        List.of());
  }

  private void answer(Partner caller, CommitResult result, HttpServletResponse response)
      throws IOException {
    PlainAnswer answer = PlainAnswer.in(result.answer());
    int status = result.answer().status();
    if (answer.result() == null) {
      ProblemResponse.write(response, status, answer.detail(), answer.errors());
      return;
    }
    ObjectNode referral =
        views
            .one(caller, answer.id())
            .orElseThrow(() -> RequestException.notFound("referral"))
            .put("result", answer.result().words());
    answer.sentences().forEach(referral.putArray("remarks")::add);
    response.setStatus(status);
    if (status == 201) {
      response.setHeader(
          HttpHeaders.LOCATION,
          setup.settings().baseUrl().orElseThrow() + "/v1/referrals/" + answer.id());
    }
    write(referral, response);
  }

  private Partner caller(HttpServletRequest request) {
    Partner partner = setup.directory().byId(request.getUserPrincipal().getName()).orElseThrow();
    if (partner.json().isEmpty()) {
      throw RequestException.forbidden(
          "this partner does not speak plain JSON, since " + partner.key("json") + " is not set");
    }
    return partner;
  }

  private BoundedInput body(HttpServletRequest request) throws IOException, ServletException {
    if (!Strings.CI.startsWith(request.getContentType(), MediaType.MULTIPART_FORM_DATA_VALUE)) {
      return BoundedInput.read(request.getInputStream(), setup.settings().maxMessageBytes());
    }
    if (request.getParts().size() != 1) {
      throw RequestException.badRequest("a form must have one part, which is the file");
    }
    try (InputStream file = request.getParts().iterator().next().getInputStream()) {
      return BoundedInput.read(file, setup.settings().maxMessageBytes());
    }
  }

  private static String key(HttpServletRequest request) {
    return requireNonNullElse(request.getHeader("Idempotency-Key"), "");
  }

  private static void write(Object json, HttpServletResponse response) throws IOException {
    response.setContentType(MediaType.APPLICATION_JSON_VALUE);
    response.getOutputStream().write(JsonMapper.shared().writeValueAsBytes(json));
  }
}
