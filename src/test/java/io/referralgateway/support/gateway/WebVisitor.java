package io.referralgateway.support.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import java.net.CookieManager;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.FormElement;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Somebody at the gateway's pages, without a browser. It keeps cookies, and follows no redirect
 * unless asked.
 */
public final class WebVisitor {
  public static final String PASSWORD = "a-secret-token-of-a-password";

  /** An answer. */
  public record Seen(int status, String body, HttpHeaders headers) {
    public Document page() {
      return Jsoup.parse(body);
    }

    public String text(String selector) {
      return page().select(selector).text();
    }

    public JsonNode json() {
      return JsonMapper.shared().readTree(body);
    }

    public String link(String selector) {
      return page().select(selector).attr("href");
    }

    public String header(String name) {
      return headers.firstValue(name).orElse("");
    }
  }

  private final HttpClient http;
  private final URI base;
  private String token;

  public WebVisitor(GatewayClient gateway) {
    this("http://127.0.0.1:" + gateway.httpPort(), HttpClient.newBuilder());
  }

  public WebVisitor(String base, HttpClient.Builder client) {
    this.base = URI.create(base);
    this.http =
        client.version(HttpClient.Version.HTTP_1_1).cookieHandler(new CookieManager()).build();
  }

  /** From now on every request has this bearer token. */
  @CanIgnoreReturnValue
  public WebVisitor bearing(String value) {
    token = value;
    return this;
  }

  @CanIgnoreReturnValue
  public Seen signIn(String name, String password) {
    return post("/login", "username", name, "password", password);
  }

  @CanIgnoreReturnValue
  public Seen get(String path, String... headers) {
    return send(headers.length == 0 ? request(path) : request(path).headers(headers));
  }

  public byte[] download(String path) {
    return Unchecked.get(
            () -> http.send(request(path).build(), HttpResponse.BodyHandlers.ofByteArray()))
        .body();
  }

  /** The page that an answer leads to. */
  @CanIgnoreReturnValue
  public Seen follow(Seen answer) {
    assertThat(answer.status()).as(answer.text("main")).isEqualTo(302);
    return get(answer.header("Location"));
  }

  /** Sends a form, with names and values by turns. */
  @CanIgnoreReturnValue
  public Seen post(String path, String... fields) {
    return postAsIs(path, "application/x-www-form-urlencoded", form(fields) + "&_csrf=" + csrf());
  }

  @CanIgnoreReturnValue
  public Seen upload(String path, String field, String content, String... fields) {
    return uploadNamed(content.isEmpty() ? "" : Ref.SURNAME + ".pdf", path, field, content, fields);
  }

  /** Sends a form of a page as a browser would, with these fields filled in. */
  @CanIgnoreReturnValue
  public Seen submit(Seen page, String selector, String... fields) {
    FormElement form = page.page().select(selector).forms().get(0);
    Stream<String> own =
        form.formData().stream()
            .filter(
                field ->
                    IntStream.range(0, fields.length / 2)
                        .noneMatch(i -> fields[2 * i].equals(field.key())))
            .flatMap(field -> Stream.of(field.key(), field.value()));
    return postAsIs(
        form.attr("action"),
        "application/x-www-form-urlencoded",
        form(Stream.concat(Stream.of(fields), own).toArray(String[]::new)));
  }

  @CanIgnoreReturnValue
  public Seen uploadNamed(
      String name, String path, String field, String content, String... fields) {
    BiFunction<String, String, String> part =
        (key, value) ->
            "--cut\r\nContent-Disposition: form-data; name=" + key + "\r\n\r\n" + value + "\r\n";
    StringBuilder body = new StringBuilder(part.apply("_csrf", csrf()));
    for (int i = 0; i < fields.length; i += 2) {
      body.append(part.apply(fields[i], fields[i + 1]));
    }
    return postAsIs(
        path,
        "multipart/form-data; boundary=cut",
        body + part.apply(field + "; filename=\"" + name + "\"", content) + "--cut--\r\n");
  }

  @CanIgnoreReturnValue
  public Seen json(String path, String body) {
    return postAsIs(path, "application/json", body);
  }

  @CanIgnoreReturnValue
  public Seen postAsIs(String path, String type, String body) {
    return postAsIs(path, body.getBytes(UTF_8), "Content-Type", type);
  }

  @CanIgnoreReturnValue
  public Seen postAsIs(String path, byte[] body, String... headers) {
    return send(request(path).headers(headers).POST(HttpRequest.BodyPublishers.ofByteArray(body)));
  }

  public static String form(String... fields) {
    return IntStream.range(0, fields.length / 2)
        .mapToObj(i -> fields[2 * i] + "=" + URLEncoder.encode(fields[2 * i + 1], UTF_8))
        .collect(joining("&"));
  }

  private String csrf() {
    return get("/login").page().select("[name=_csrf]").attr("value");
  }

  private HttpRequest.Builder request(String path) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(base.resolve(path)).timeout(Waiting.PATIENCE);
    return token == null ? request : request.header("Authorization", "Bearer " + token);
  }

  private Seen send(HttpRequest.Builder request) {
    HttpResponse<String> response =
        Unchecked.get(() -> http.send(request.build(), HttpResponse.BodyHandlers.ofString(UTF_8)));
    return new Seen(response.statusCode(), response.body(), response.headers());
  }
}
