"""The addresses of a server that runs as the demo."""

from quitus import urls
from quitus.demo import urls as demo

urlpatterns = [*urls.urlpatterns, *demo.urlpatterns]
