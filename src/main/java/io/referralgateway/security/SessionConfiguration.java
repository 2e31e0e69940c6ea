package io.referralgateway.security;

import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.security.SessionStore;
import io.referralgateway.text.Texts;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.session.web.http.CookieHttpSessionIdResolver;
import org.springframework.session.web.http.DefaultCookieSerializer;
import org.springframework.session.web.http.SessionRepositoryFilter;

/** Gives the pages their sessions, by a cookie that no script and no other site's form can use. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class SessionConfiguration {
  @Bean
  FilterRegistrationBean<Filter> sessions(
      SessionStore store, Database database, Setup setup, Environment environment) {
    DefaultCookieSerializer cookie = new DisguisedIds(database.encryption());
    cookie.setCookieName(environment.getRequiredProperty("server.servlet.session.cookie.name"));
    cookie.setSameSite("Lax");
    cookie.setCookiePath(Texts.first(setup.settings().basePath(), "/"));
    cookie.setUseSecureCookie(setup.settings().baseUrl().orElseThrow().startsWith("https:"));
    CookieHttpSessionIdResolver ids = new CookieHttpSessionIdResolver();
    ids.setCookieSerializer(cookie);
    SessionRepositoryFilter<?> filter = new SessionRepositoryFilter<>(store.repository());
    filter.setHttpSessionIdResolver(ids);
    FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>(filter);
    registration.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ERROR);
    registration.setOrder(SessionRepositoryFilter.DEFAULT_ORDER);
    return registration;
  }

  /** With a key, a session's id in a stolen database is no cookie. */
  private static final class DisguisedIds extends DefaultCookieSerializer {
    private final Encryption encryption;

    DisguisedIds(Encryption encryption) {
      this.encryption = encryption;
    }

    @Override
    public List<String> readCookieValues(HttpServletRequest request) {
      return super.readCookieValues(request).stream()
          .flatMap(shown -> encryption.reveal(shown).stream())
          .toList();
    }

    @Override
    public void writeCookieValue(CookieValue id) {
      super.writeCookieValue(
          new CookieValue(
              id.getRequest(), id.getResponse(), encryption.disguise(id.getCookieValue())));
    }
  }
}
