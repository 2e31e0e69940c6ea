package io.referralgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.referralgateway.support.gateway.WebVisitor;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** An API's description, to which real answers are held. */
public record OpenApi(JsonNode root) {
  public static OpenApi at(WebVisitor visitor, String path) {
    return new OpenApi(JsonMapper.shared().readTree(visitor.get(path).body()));
  }

  /** Each as its method and its path. */
  public Stream<String> operations() {
    return root.get("paths").properties().stream()
        .flatMap(
            path ->
                path.getValue().propertyNames().stream()
                    .map(method -> method.toUpperCase(Locale.ROOT) + " " + path.getKey()));
  }

  /** {@code response} is the description of an answer, or a link to one. */
  public void assertFits(JsonNode response, WebVisitor.Seen answer) {
    assertThat(response.isObject()).as("%d for %s", answer.status(), answer.body()).isTrue();
    JsonNode content =
        (response.has("content") ? response : root.at(response.get("$ref").asString().substring(1)))
            .get("content");
    String type = StringUtils.substringBefore(answer.header("Content-Type"), ';');
    assertThat(content.propertyNames()).contains(type);
    if (content.get(type).has("schema") && type.endsWith("json")) {
      assertFits(content.get(type).get("schema"), answer.body());
    }
  }

  public void assertFits(JsonNode schema, String json) {
    assertThat(
            SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(
                    ((ObjectNode) schema.deepCopy()).set("components", root.get("components")))
                .validate(JsonMapper.shared().readTree(json)))
        .as(json)
        .isEmpty();
  }
}
