package io.referralgateway.config;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.referralgateway.config.binding.SettingsSchema;
import io.referralgateway.support.Manual;
import io.referralgateway.support.gateway.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class SecretsAndSchemaTest {
  private static final Schema SCHEMA =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_7)
          .getSchema(CommandRun.of("schema").out());

  @TempDir Path folder;

  private static String yaml(String keys) {
    return "gateway:\n"
        + "  http: {listen: 8080}\n"
        + "  partners:\n"
        + "    one:\n"
        + "      name: One\n"
        + "      inbox: true\n"
        + "      "
        + keys
        + "\n";
  }

  private Setup load(String yaml) throws IOException {
    return Setup.load(Files.writeString(folder.resolve("gateway.yml"), yaml));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          token: [a-secret-token, b]       | one.token: must be one value, or {file: PATH}, and not a list; further tokens go in tokens
          token: {value: a-secret-token}   | one.token: must be one value, or {file: PATH}, and not a section
          phone: [937-555-0101]            | one.phone: must be one value, and not a list
          requires-consent: [true]         | one.requires-consent: must be one value, and not a list
          receives: {minimum: true}        | one.receives: must be one value, and not a section
          aliases: {a: b}                  | one.aliases: must be a list, such as [one, two], and not a section
          aliases: [[a]]                   | one.aliases[0]: must be one value, and not a list
          hl7v2: [{facility: ONE}]         | one.hl7v2: must be a section of keys, and not a list
          locations: {name: Hall}          | one.locations: must be a list
          hl7v2: ONE                       | one.hl7v2: the value is not
          refer-to: [a]                    | unknown key
          """)
  void aValueOfTheWrongShapeIsRefusedByCheckAndByTheSchema(String keys, String fault) {
    assertThatThrownBy(() -> load(yaml(keys)))
        .hasMessageContainingAll("gateway.yml:7: ", fault)
        .hasMessageNotContaining("secret-token");
    assertThat(SCHEMA.validate(yaml(keys), InputFormat.YAML)).isNotEmpty();
  }

  @Test
  void partnersInAListAreRefused() {
    assertThatThrownBy(() -> load("gateway.partners: [{name: One, inbox: true}]"))
        .hasMessageContaining("gateway.partners: must be a section of keys, and not a list");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          tokens: [a b]                                                               | tokens[0]: must be letters
          hl7v2: {facility: A, send-to: 'sftp://u@127.0.0.1:2222/out'}                 | ssh-keyscan -p 2222 127.0.0.1
          hl7v2: {facility: A, send-to: 'sftp://u:a-secret-token@127.0.0.1/out'}       | a password goes in sftp.password
          hl7v2: {facility: A, read-from: 'file:/in'}                                  | read-from: must be sftp://
          hl7v2: {facility: A, read-from: 'sftp://u@h/a/', send-to: 'sftp://u@h/a'}    | would read its own messages
          sftp: {password: a-secret-token}                                            | needs an sftp:// address
          """)
  void aFaultyConnectionIsNamedWithItsCure(String keys, String fault) {
    assertThatThrownBy(() -> load(yaml(keys)))
        .hasMessageContaining(fault)
        .hasMessageNotContaining("secret-token");
  }

  @Test
  void aSecretComesFromAFileAsItIsThere() throws IOException {
    Path file = folder.resolve("secret");
    String yaml =
        yaml("tokens: [first]")
            + "  mail: {host: mail.example, from: a@mail.example, password: {file: '"
            + file
            + "'}}\n";
    assertThat(SCHEMA.validate(yaml, InputFormat.YAML)).isEmpty();
    assertThatThrownBy(() -> load(yaml))
        .hasMessageContaining(
            "gateway.yml:8: gateway.mail.password: the file " + file + " does not exist");
    Files.writeString(file, "\n");
    assertThatThrownBy(() -> load(yaml)).hasMessageContaining("is empty");
    Files.writeString(file, "\uFEFF${not} a variable \r\n");
    assertThat(load(yaml).settings().mail().password().reveal()).isEqualTo("${not} a variable ");
  }

  @Test
  void twoPartnersCannotShareAToken() {
    assertThatThrownBy(
            () ->
                load(
                    yaml("tokens: [a, shared]")
                        + "    two: {name: Two, inbox: true, token: shared}\n"))
        .hasMessageContaining("one.tokens[1]: the partner two has the same token");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "examples/gateway.yml",
        "examples/site/gateway.yml",
        "docker/gateway.yml",
        "docker/nodes.yml"
      })
  void theSchemaAllowsTheProjectsOwnFiles(Path file) throws IOException {
    assertThat(SCHEMA.validate(Files.readString(file), InputFormat.YAML)).isEmpty();
  }

  @Test
  void theManualHasEachKeyOfTheSchema() throws IOException {
    String manual;
    try (Stream<Path> pages = Files.list(Path.of("docs"))) {
      manual =
          pages
              .filter(page -> page.toString().endsWith(".md"))
              .map(Manual::text)
              .collect(joining());
    }
    assertThat(
            JsonMapper.shared()
                .readTree(SettingsSchema.json())
                .at("/properties/gateway")
                .toString())
        .contains("bser-2.0.0-ballot", "minimum");
    assertThat(
            Pattern.compile("\"([a-z][a-z0-9-]*)\" : \\{")
                .matcher(SettingsSchema.json())
                .results()
                .map(key -> key.group(1))
                .distinct()
                .filter(key -> !key.matches("properties|items")))
        .hasSizeGreaterThan(100)
        .allSatisfy(
            key ->
                assertThat(Pattern.compile("[`. {]" + key + "[`.:]").matcher(manual).find())
                    .as(key)
                    .isTrue());
  }
}
