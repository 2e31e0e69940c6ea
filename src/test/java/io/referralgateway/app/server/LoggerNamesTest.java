package io.referralgateway.app.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaField;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.slf4j.Logger;
import org.springframework.test.util.ReflectionTestUtils;

/** A site may have set a level for any logger, so a logger keeps its name when its class moves. */
class LoggerNamesTest {
  @Test
  void theLoggersAreThoseThatTheManualLists() throws IOException {
    List<String> listed =
        Pattern.compile("`((?:[a-z0-9]+\\.)+[A-Z]\\w+)`")
            .matcher(
                Files.readString(Path.of("docs/operations.md"))
                    .split("\n## The log\n", -1)[1]
                    .split("\n## ", -1)[0])
            .results()
            .map(name -> "io.referralgateway." + name.group(1))
            .toList();

    assertThat(
            new ClassFileImporter()
                    .withImportOption(new ImportOption.DoNotIncludeTests())
                    .importPackages("io.referralgateway")
                    .stream()
                    .flatMap(type -> type.getFields().stream())
                    .filter(field -> field.getRawType().isEquivalentTo(Logger.class))
                    .map(LoggerNamesTest::nameOf))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(listed);
  }

  private static String nameOf(JavaField field) {
    return ((Logger) ReflectionTestUtils.getField(field.getOwner().reflect(), field.getName()))
        .getName();
  }
}
