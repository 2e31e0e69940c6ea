package io.referralgateway.channel.fhir.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.channel.HttpCalls;
import io.referralgateway.config.Setup;
import io.referralgateway.support.peer.FhirPeer;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.http.NoHttpResponseException;
import org.apache.http.client.methods.CloseableHttpResponse;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.impl.client.CloseableHttpClient;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PartnerHttpTest {
  private final FhirPeer server = new FhirPeer(0);
  private final CloseableHttpClient client = HttpCalls.client(Setup.none(), null).build();

  @AfterEach
  void stop() throws IOException {
    client.close();
    server.close();
  }

  @Test
  void aReadIsRepeatedWhenTheServerClosesAKeptConnection() throws IOException {
    AtomicInteger calls = new AtomicInteger();
    server.at(
        "/",
        (call, exchange) -> {
          if (calls.incrementAndGet() % 2 == 1) {
            FhirPeer.answers(200, "text/plain", call.uri().getQuery()).to(call, exchange);
          }
        });
    assertThat(List.of(get("one"), get("two"), get("three")))
        .containsExactly("one", "two", "three");
    assertThat(calls).hasValue(5);
  }

  @Test
  void aNewConnectionThatIsClosedIsThePartnersFailure() {
    server.at("/", (call, exchange) -> {});
    assertThatThrownBy(() -> get("one")).isInstanceOf(NoHttpResponseException.class);
    assertThat(server.receivedAt("/")).hasSize(1);
  }

  private String get(String query) throws IOException {
    HttpGet request = new HttpGet("http://127.0.0.1:" + server.port() + "/?" + query);
    try (CloseableHttpResponse response = client.execute(request)) {
      return PartnerHttp.body(response, 100);
    }
  }
}
