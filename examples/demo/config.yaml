# Loads this folder, and sends its calls to the demo service: go run ./examples/demo/service
load: [.]
service:
  customers.example: ${DEMO_URL:http://127.0.0.1:8085}
  decisions.example: ${DEMO_URL:http://127.0.0.1:8085}
