package example;

import jakarta.servlet.Filter;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;

/** A stock engine. teamsync needs nothing in it but the REST API. */
@SpringBootApplication
public class Engine {

  public static void main(String[] args) {
    SpringApplication.run(Engine.class, args);
  }

  /** Camunda and Operaton ship the same filter in different packages, so it is loaded by name. */
  @Bean
  @ConditionalOnBooleanProperty("engine.auth")
  FilterRegistrationBean<Filter> basicAuth(@Value("${engine.rest-security-package}") String security)
      throws ReflectiveOperationException {
    Class<? extends Filter> filter =
        Class.forName(security + ".ProcessEngineAuthenticationFilter").asSubclass(Filter.class);

    FilterRegistrationBean<Filter> registration =
        new FilterRegistrationBean<>(filter.getConstructor().newInstance());
    registration.addUrlPatterns("/engine-rest/*");
    registration.addInitParameter(
        "authentication-provider", security + ".impl.HttpBasicAuthenticationProvider");
    registration.setAsyncSupported(true); // Long polls need it.
    return registration;
  }
}
