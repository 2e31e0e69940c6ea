package io.referralgateway.store;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.Referral;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Each test of a subclass runs on an empty SQLite and on an empty PostgreSQL. */
@ParameterizedClass
@EnumSource(Stores.Kind.class)
@Tag("server")
abstract class OnBothDatabases {
  static final Instant THEN = Instant.parse("2026-03-02T10:00:00Z");

  @Parameter Stores.Kind kind;
  @TempDir Path folder;
  Stores stores;

  @BeforeEach
  void open() throws IOException {
    stores = new Stores(kind, folder.resolve("data"));
  }

  @AfterEach
  void close() {
    // A test that is skipped for lack of PostgreSQL has opened nothing.
    if (stores != null) {
      stores.close();
    }
  }

  @CanIgnoreReturnValue
  Referral take(String number) {
    return stores.take(Stores.referral(number, "Testpatient", "centre", THEN));
  }
}
