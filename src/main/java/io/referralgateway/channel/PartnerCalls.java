package io.referralgateway.channel;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Spool;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.http.HttpEntityEnclosingRequest;
import org.apache.http.HttpResponse;
import org.apache.http.client.methods.CloseableHttpResponse;
import org.apache.http.client.methods.HttpRequestBase;
import org.apache.http.impl.client.CloseableHttpClient;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Makes one HTTP call to a partner's server, with its certificates. */
@Component
public final class PartnerCalls implements AutoCloseable {
  /** An answer that has arrived whole, or up to the size limit. */
  public record Response(HttpResponse head, Spool body) implements AutoCloseable {
    public int status() {
      return head.getStatusLine().getStatusCode();
    }

    public Duration pause() {
      return HttpCalls.pause(head);
    }

    public @Nullable String header(String name) {
      return head.containsHeader(name) ? head.getFirstHeader(name).getValue() : null;
    }

    @Override
    public void close() {
      body.close();
    }
  }

  /**
   * By SSL bundle, so that no partner gets a connection that was made with another's certificate.
   */
  private final Map<String, CloseableHttpClient> clients = new ConcurrentHashMap<>();

  private final Setup setup;

  PartnerCalls(Setup setup) {
    this.setup = setup;
  }

  public Response call(Partner partner, HttpRequestBase request) throws IOException {
    String bundle = partner.credentials().sslBundle();
    CloseableHttpClient client =
        clients.computeIfAbsent(
            requireNonNullElse(bundle, ""), unused -> HttpCalls.client(setup, bundle).build());
    long bytes =
        request instanceof HttpEntityEnclosingRequest write && write.getEntity() != null
            ? write.getEntity().getContentLength()
            : 0;
    Spool body = setup.settings().newSpool();
    try {
      return Deadline.within(
          setup.settings(),
          bytes,
          request::abort,
          deadline -> {
            try (CloseableHttpResponse response = client.execute(request)) {
              if (response.getEntity() != null) {
                body.fill(response.getEntity().getContent(), deadline::allowFor);
              }
              return new Response(response, body);
            }
          });
    } catch (IOException | RuntimeException failure) {
      body.close();
      throw failure;
    }
  }

  @Override
  public void close() throws IOException {
    for (CloseableHttpClient client : clients.values()) {
      client.close();
    }
  }
}
