package io.referralgateway.channel.fhir.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The CapabilityStatement says what is served: all that it lists works, and all else is refused.
 */
class CapabilitiesTest extends RunningGateway {
  /** Each interaction as a method and what follows the type. */
  private static final Map<String, String> CALLS =
      Map.of(
          "read",
          "GET /none",
          "vread",
          "GET /none/_history/1",
          "search-type",
          "GET ?_id=none",
          "history-instance",
          "GET /none/_history",
          "history-type",
          "GET /_history",
          "create",
          "POST ",
          "update",
          "PUT /none",
          "patch",
          "PATCH /none",
          "delete",
          "DELETE /none");

  private CapabilityStatement statement;

  @BeforeEach
  void readTheStatement() {
    statement = GATEWAY.get(null, "/metadata").as(CapabilityStatement.class);
  }

  @Test
  void anInteractionIsServedIfAndOnlyIfItIsListed() {
    assertThat(statement.getRestFirstRep().getResource())
        .map(each -> each.getType())
        .containsExactlyInAnyOrderElementsOf(FhirApi.SERVED);
    for (CapabilityStatement.CapabilityStatementRestResourceComponent resource :
        statement.getRestFirstRep().getResource()) {
      List<String> served =
          CALLS.keySet().stream()
              .filter(code -> isServed(resource.getType(), CALLS.get(code)))
              .toList();
      assertThat(resource.getInteraction())
          .as(resource.getType())
          .map(each -> each.getCode().toCode())
          .containsExactlyInAnyOrderElementsOf(served);
    }
    sql(
        "UPDATE message SET outcome = 'DISMISSED' WHERE outcome = 'REFUSED' AND partner ="
            + " 'subscriber'");
  }

  private static boolean isServed(String type, String call) {
    String method = StringUtils.substringBefore(call, ' ');
    GatewayClient.Reply reply =
        GATEWAY.call(
            method,
            "subscriber",
            "/" + type + StringUtils.substringAfter(call, ' '),
            method.startsWith("P")
                ? "{\"resourceType\": \"%s\", \"id\": \"none\"}".formatted(type)
                : null);
    assertThat(reply.status()).as(call + " of " + type).isLessThan(500);
    return !reply.body().contains("does not know how to handle");
  }

  @Test
  void eachListedParameterNarrowsASearchAndEachIncludeIsTaken() {
    hosted(Ref.to("studio"), "studio");
    for (CapabilityStatement.CapabilityStatementRestResourceComponent resource :
        statement.getRestFirstRep().getResource()) {
      for (CapabilityStatement.CapabilityStatementRestResourceSearchParamComponent parameter :
          resource.getSearchParam()) {
        assertThat(
                Fhir.context()
                    .getResourceDefinition(resource.getType())
                    .getSearchParam(parameter.getName()))
            .as("FHIR's own %s of %s", parameter.getName(), resource.getType())
            .matches(
                standard ->
                    standard == null
                        ? parameter
                            .getName()
                            .matches(
                                "_lastUpdated|output|supporting-info|coverage-postalcode|communication")
                        : standard.getParamType().getCode().equals(parameter.getType().toCode()));
        assertThat(
                GATEWAY
                    .get("studio", "/%s?%s=1901".formatted(resource.getType(), parameter.getName()))
                    .as(Bundle.class)
                    .getTotal())
            .isZero();
      }
      resource
          .getSearchInclude()
          .forEach(
              include ->
                  assertThat(
                          GATEWAY
                              .get(
                                  "studio",
                                  "/%s?_count=1&_include=%s"
                                      .formatted(resource.getType(), include.getValue()))
                              .status())
                      .isEqualTo(200));
    }
  }

  @Test
  void itIsValid() {
    assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(statement)).isEmpty();
    assertThat(statement.getRestFirstRep().getInteraction())
        .map(each -> each.getCode().toCode())
        .containsExactly("transaction", "batch");
  }
}
