package io.referralgateway.store.security;

import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.util.Collections;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ConfigurableObjectInputStream;
import org.springframework.core.convert.TypeDescriptor;
import org.springframework.core.convert.converter.GenericConverter;
import org.springframework.core.convert.support.GenericConversionService;
import org.springframework.core.serializer.support.SerializingConverter;
import org.springframework.session.SessionRepository;
import org.springframework.session.jdbc.JdbcIndexedSessionRepository;
import org.springframework.session.jdbc.PostgreSqlJdbcIndexedSessionRepositoryCustomizer;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.SimpleTransactionStatus;
import org.springframework.transaction.support.TransactionCallback;
import org.springframework.transaction.support.TransactionOperations;

/**
 * Keeps the pages' sessions in the database, so that they outlast a restart and every node knows
 * them.
 */
@Component
public final class SessionStore {
  private static final ObjectInputFilter OWN_CLASSES =
      ObjectInputFilter.Config.createFilter(
          "java.lang.*;java.util.**;java.time.*;java.net.*;org.springframework.security.**;org.springframework.web.servlet.FlashMap;org.springframework.util.*;com.nimbusds.**;io.referralgateway.security.*;!*");

  private final JdbcIndexedSessionRepository sessions;

  SessionStore(Database database, Setup setup) {
    sessions = new JdbcIndexedSessionRepository(database.template(), transactionsOf(database));
    sessions.setTableName("web_session");
    new PostgreSqlJdbcIndexedSessionRepositoryCustomizer()
        .customize(sessions); // SQLite has the same ON CONFLICT.
    sessions.setDefaultMaxInactiveInterval(setup.settings().access().idleSession());
    GenericConversionService conversions = new GenericConversionService();
    conversions.addConverter(
        Object.class,
        byte[].class,
        value -> database.encryption().encrypt(new SerializingConverter().convert(value)));
    conversions.addConverter(new StoredAttributes(database.encryption()));
    sessions.setConversionService(conversions);
  }

  public SessionRepository<?> repository() {
    return sessions;
  }

  public void removeExpired() {
    sessions.cleanUpExpiredSessions();
  }

  /**
   * What another release has written may not be readable. It then counts as absent, and its owner
   * signs in again.
   */
  private record StoredAttributes(Encryption encryption) implements GenericConverter {
    @Override
    public Set<ConvertiblePair> getConvertibleTypes() {
      return Set.of(new ConvertiblePair(byte[].class, Object.class));
    }

    @Override
    public @Nullable Object convert(
        @Nullable Object stored, TypeDescriptor from, TypeDescriptor to) {
      if (!(stored instanceof byte[] bytes)) {
        return null;
      }
      try (ObjectInputStream in =
          new ConfigurableObjectInputStream(
              new ByteArrayInputStream(encryption.decrypt(bytes)),
              SessionStore.class.getClassLoader())) {
        in.setObjectInputFilter(OWN_CLASSES);
        return in.readObject();
      } catch (IOException | ClassNotFoundException unreadable) {
        return null;
      }
    }
  }

  /** SQLite has one writer, so Spring Session must not begin transactions of its own. */
  private static TransactionOperations transactionsOf(Database database) {
    return new TransactionOperations() {
      @Override
      public <T extends @Nullable Object> T execute(TransactionCallback<T> work) {
        return database
            .write(
                () ->
                    Collections.singletonList(work.doInTransaction(new SimpleTransactionStatus())))
            .get(0);
      }
    };
  }
}
