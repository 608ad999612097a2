# Sends the examples' calls to the local shop: go run ./examples/shop
service:
  shop.example: ${SHOP_URL:http://127.0.0.1:8081}
