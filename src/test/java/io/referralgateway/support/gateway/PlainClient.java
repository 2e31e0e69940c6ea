package io.referralgateway.support.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.support.OpenApi;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** A partner that calls /v1. Each answer is held to the API's description. */
public final class PlainClient {
  private final WebVisitor visitor;
  private final Supplier<OpenApi> api;

  public PlainClient(GatewayClient gateway, String partner) {
    visitor = new WebVisitor(gateway).bearing(partner + "-secret-token-0123456789");
    api = Suppliers.memoize(() -> OpenApi.at(new WebVisitor(gateway), "/v1/openapi.json"));
  }

  /** A referral for a made-up patient, who has the referral's number in her id. */
  public static ObjectNode referral(String number, String recipient) {
    ObjectNode json =
        JsonMapper.shared()
            .createObjectNode()
            .put("number", number)
            .put("recipient", recipient)
            .put("reason", "Out of food");
    json.putObject("patient")
        .put("id", "MRN-" + number)
        .put("family", Ref.SURNAME)
        .put("given", "Tess")
        .put("birthDate", "1968-02-29");
    return json;
  }

  public OpenApi api() {
    return api.get();
  }

  @CanIgnoreReturnValue
  public WebVisitor.Seen post(Object json) {
    return post("", json.toString().getBytes(UTF_8), "Content-Type", "application/json");
  }

  /** {@code rest} follows /v1/referrals. */
  @CanIgnoreReturnValue
  public WebVisitor.Seen post(String rest, byte[] body, String... headers) {
    return fitting("post", rest, visitor.postAsIs("/v1/referrals" + rest, body, headers));
  }

  /** Sends a referral that has to be made, and gives its id. */
  @CanIgnoreReturnValue
  public String refer(ObjectNode json) {
    WebVisitor.Seen answer = post(json);
    assertThat(answer.status()).as(answer.body()).isEqualTo(201);
    return answer.json().get("id").asString();
  }

  /** The event has its keys and values by turns. */
  @CanIgnoreReturnValue
  public WebVisitor.Seen event(String id, String... fields) {
    ObjectNode json = JsonMapper.shared().createObjectNode();
    IntStream.range(0, fields.length / 2)
        .forEach(at -> json.put(fields[2 * at], fields[2 * at + 1]));
    return post(
        "/" + id + "/events", json.toString().getBytes(UTF_8), "Content-Type", "application/json");
  }

  @CanIgnoreReturnValue
  public WebVisitor.Seen upload(String... lines) {
    return post("", String.join("\r\n", lines).getBytes(UTF_8), "Content-Type", "text/csv");
  }

  public WebVisitor.Seen get(String rest, String... headers) {
    return fitting("get", rest, visitor.get("/v1/referrals" + rest, headers));
  }

  public JsonNode awaitReferral(String id) {
    return Waiting.until(() -> get("/" + id), answer -> answer.status() == 200).json();
  }

  /** The headings, and the lines that have this text. */
  public List<String> statusLines(String text) {
    return get("", "Accept", "text/csv")
        .body()
        .lines()
        .filter(line -> line.startsWith("\uFEFF") || line.contains(text))
        .toList();
  }

  private WebVisitor.Seen fitting(String method, String rest, WebVisitor.Seen answer) {
    String path =
        "/v1/referrals"
            + StringUtils.substringBefore(rest, '?')
                .replaceFirst("^/[^/]+", "/{id}")
                .replaceFirst("files/.*", "files/{key}");
    api()
        .assertFits(
            api()
                .root()
                .get("paths")
                .get(path)
                .get(method)
                .get("responses")
                .path(answer.status() < 300 ? String.valueOf(answer.status()) : "default"),
            answer);
    return answer;
  }
}
